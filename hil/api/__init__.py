"""The monitoring API. It runs in a process of its own, so no client can slow a tick."""
