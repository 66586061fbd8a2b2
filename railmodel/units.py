"""Factors that turn a named unit into SI: `80 * KMH` is in m/s, `v_ms / KMH` in km/h."""

G = 9.8  # m/s², the value that the handbook's constants are built on

STANDARD_GRAVITY = 9.80665  # m/s², only for converting other programs' figures

KMH_PER_MS, KMH_PER_MPH = 3.6, 1.609344
KMH = 1 / KMH_PER_MS
HOUR = 3600
TONNE = 1e3
KN = 1e3
KW = 1e3
MW = 1e6
KWH = KW * HOUR
PERMILLE = 1e-3

TIME_TOLERANCE_S = 1e-9  # two times that differ by less are the same moment
