"""Offline work: laying out blocks, predicting a plan, run curves, headway and capacity.

A prediction steps the same kernels as the bench, so the two cannot drift apart.
"""
