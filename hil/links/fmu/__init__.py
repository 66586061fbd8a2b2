"""A controller model as a unit: an FMI 2 or 3 co-simulation FMU, run in lock-step.

The model runs in a process of its own, so that one which crashes or hangs costs only its link.
"""
