"""The wire protocol: from the values on a unit's wires to protected frames, and back.

`railhil.dbc` is the one source of layouts, rates, time-outs and safe values. No I/O happens here.
"""
