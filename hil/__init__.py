"""The bench: clock, plant, links, safety monitor, monitoring and the command line."""
