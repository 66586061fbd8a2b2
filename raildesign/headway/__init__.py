"""Minimum headway by blocking time, for every signalling system and every kind of station.

A follower runs exactly as its leader did, a headway later. It needs each piece of track from some
moment on, and the leader frees that piece at another; the headway is the largest difference.
"""
