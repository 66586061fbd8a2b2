"""Terminals and loops: their points, their interlockings, and the trains that use them.

A train that has berthed is lifted off the running line, which frees the platform block for the
other platform track. It rejoins as its head passes the platform's end.
"""
