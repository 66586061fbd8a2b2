"""What a signalling designer hands on: a plan's tables and plots, and one page that holds them.

Everything is worked out from the plan alone, so a plan written by hand gets the same report.
"""
