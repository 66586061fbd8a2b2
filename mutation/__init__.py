"""Measures the strength of `railhil conform`, by running it on mutants of the C units.

Invariants:

- A kill comes only from the exit status of the real command. The replay and the earlier kills only
  say which cases to try first, or that no case could tell the mutant from the sound unit.
- A kill counts only if the sound unit passes the same cases.
- A smaller sample is the start of a larger one, so one list of survivors serves every size.
"""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


class MutationError(Exception):
    """Something other than a mutant has gone wrong, so that nothing can be measured."""
