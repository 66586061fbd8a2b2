"""Runs of a plan or of a suite of scenarios, for the command line and the Python API alike.

Nothing here prints: progress and warnings go to `RunOptions.tell`.
"""
