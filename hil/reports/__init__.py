"""A verdict with its evidence, as JUnit XML and as one HTML file.

Invariants:

- A report passes only if a case passed, none failed, and the bench itself was sound.
- Users' text stays text, and a file that is written is complete.
"""

from hil.reports.charts import Chart, Series, trace_chart
from hil.reports.junit import write_junit
from hil.reports.page import write_html
from hil.reports.report import Case, Report, Verdict, fingerprint

__all__ = [
    "Case",
    "Chart",
    "Report",
    "Series",
    "Verdict",
    "fingerprint",
    "trace_chart",
    "write_html",
    "write_junit",
]
