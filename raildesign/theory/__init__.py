"""Running theory: run curves, train performance, timetables, capacity and the spread of delay.

Invariants:

- Forces come from the kernels that move the bench's trains. Only `handbook` holds rules of thumb.
- A run curve is an ideal: it has no jerk limit, no lag and no signalling.
- Calculation never imports Matplotlib; `charts` and `diagrams` draw.
"""
