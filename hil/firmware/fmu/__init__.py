"""The C units as FMI 2.0 co-simulation FMUs."""
