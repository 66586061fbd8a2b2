"""Small alignments to build tests from."""

import io
import shlex

from openpyxl import Workbook

STATIONS = "Station,Chainage (m)\nA,0\nB,2000\n\n"
LIMITS = "From (m),To (m),Limit (km/h)\n0,2000,80\n\n"
BASE = STATIONS + LIMITS
GRADIENTS = "From (m),To (m),Gradient (‰)\n0,1000,25\n1000,2000,-10\n\n"
HILL = [(0, 1000, 25), (1000, 2000, -10)]


def limits_of(line):
    return [(limit.from_m, limit.limit_kmh) for limit in line.limits]


def curves_of(line):
    return [(curve.from_m, curve.to_m, curve.radius_m) for curve in line.curves]


def offered(problem):
    """The first name that an error offers to `--ignore`."""
    return (shlex.split(problem.partition("--ignore")[2])[0],)


def workbook(sheets, hidden=(), edit=None):
    """An xlsx file from each sheet's CSV text, with its numbers as numbers.

    `edit` is called with the last sheet.
    """
    book = Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in text.splitlines():
            sheet.append([_cell(cell) for cell in row.split(",")])
    if edit:
        edit(sheet)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def _cell(text):
    try:
        return float(text)
    except ValueError:
        return text or None
