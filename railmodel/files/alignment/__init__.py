"""A line from spreadsheet tables of stations, limits, gradients, curves and tunnels.

Nothing that could change the physics is dropped with only a warning: it is read, or it is an
error until the user names it or leaves it out.

There are two stages. `finding` turns sheets into tables: it names their columns (`columns`,
`context`, `choices`, `vertical`), fills in merged cells (`shorthand`), keeps one track (`tracks`)
and judges what is left (`unread`, `notes`, `strike_through`, `totals`). `reader` turns tables into
a line: chainage into distance (`equations`), rows into sections (`sections`), and those into the
direction of travel (`travel`).
"""

from railmodel.files.alignment.finding import find_sheets as find_sheets
from railmodel.files.alignment.finding import find_tables as find_tables
from railmodel.files.alignment.reader import read_line as read_line
