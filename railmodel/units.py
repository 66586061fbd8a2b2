"""Factors that turn a named unit into SI: `80 * KMH` is in m/s, `v_ms / KMH` in km/h."""

G = 9.8  # m/s², the value that the handbook's constants are built on

KMH = 1 / 3.6
TONNE = 1e3
KN = 1e3
KW = 1e3
MW = 1e6
KWH = 3.6e6
PERMILLE = 1e-3
