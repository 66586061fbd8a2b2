"""The checkers of an onboard unit. `unit.watch_onboard` calls them all, in order, at each tick."""
