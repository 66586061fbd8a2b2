"""The safety monitor, which judges every run independently of the equipment.

It reads where the trains really are and what is really in the rails. It keeps its own account of
occupancy and limits, and imports nothing from the onboard unit, the encoder or the track circuit,
so a fault in any of them cannot hide itself.
"""
