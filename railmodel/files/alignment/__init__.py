"""A line from spreadsheet tables of stations, limits, gradients, curves and tunnels.

Nothing that could change the physics is dropped with only a warning: it is read, or it is an
error until the user names it or leaves it out.

`finding` turns sheets into tables, with the headings of `columns`, the one track of `tracks` and
the checks of `unread`. `reader` turns tables into a line, by way of `equations`, `gradients`,
`sections` and `levels`.
"""

from railmodel.files.alignment.finding import find_sheets as find_sheets
from railmodel.files.alignment.finding import find_tables as find_tables
from railmodel.files.alignment.reader import read_line as read_line
