"""One train alone on a plan, stepped by the same kernels as on the bench."""
