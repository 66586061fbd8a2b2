"""Searches every state that a terminal or a loop can reach under the real interlocking.

What is safe is read from the track, `railmodel.junction.PATHS`, and never from the route table.
"""

from hil.verify.explore.search import Exploration as Exploration
from hil.verify.explore.search import explore as explore
