"""A verdict with its evidence, as JUnit XML and as one HTML file.

Invariants:

- A report passes only if a case passed, none failed, and the bench itself was sound.
- What was waived or not tested is stated beside the verdict, in both forms.
- Users' text stays text, and a file that is written is complete.
"""

from hil.reports.charts import Chart as Chart
from hil.reports.charts import Series as Series
from hil.reports.charts import trace_chart as trace_chart
from hil.reports.junit import write_junit as write_junit
from hil.reports.page import write_html as write_html
from hil.reports.report import Case as Case
from hil.reports.report import ObservationTable as ObservationTable
from hil.reports.report import Report as Report
from hil.reports.report import Verdict as Verdict
from hil.reports.report import fingerprint as fingerprint
from hil.reports.report import line_title as line_title
from hil.reports.track import TrackBlock as TrackBlock
from hil.reports.track import track_of as track_of
