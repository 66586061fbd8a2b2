"""The routes of a network, derived from its track: what each must lock, and what it excludes."""
