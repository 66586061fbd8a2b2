"""The reference runs, which show that a change to the code has changed no behaviour.

`python -m tests.reference.runs` records them again. Do that only for a change that is meant to
alter results, and say in its commit what has moved and why.
"""

import contextlib
import csv
import io
import json
from pathlib import Path
from tempfile import TemporaryDirectory

from hil.cli import main

HERE = Path(__file__).parent
INPUTS, RECORDED = HERE / "inputs", HERE / "recorded"
SYSTEMS = "overlap", "half-overlap", "closing-in", "lineside"  # on two terminals and a loop
PUBLISHED = "example:two-stations-published"
RELEASED = HERE.parent / "released"
ROWS_APART = 199  # of the trace; a prime, so that every train has its turn

RUNS = {
    "published": [PUBLISHED, "--trains", 3, "--headway", 70],
    "published-on-can": [PUBLISHED, "--link", "can", "--step", 50],
    "train-faults": [PUBLISHED, "--scenario", INPUTS / "train-faults.yaml"],
    "good-brakes": [RELEASED / "plan-1.yaml", "--trains", 3, "--headway", 50, "--good-brakes", 2],
}
for system in SYSTEMS:
    plan = INPUTS / f"{system}.json"
    crowded = "--trains", 5, "--headway", 70, "--dwell-delay", 10, "--duration", 1500
    RUNS[system] = [plan, *crowded]
    RUNS[f"{system}-faults"] = [plan, "--scenario", INPUTS / "railway-faults.yaml"]


def perform(name, trace):
    """Makes a run, and returns its result and a sample of the rows of its trace."""
    options = "--fast", "--no-record", "--json", "--trace", trace
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main([str(word) for word in ("run", *RUNS[name], *options)])
    with trace.open(encoding="utf-8") as file:
        rows = list(csv.reader(file))[1::ROWS_APART]
    return {"result": json.loads(out.getvalue()), "trace": [[*map(float, row)] for row in rows]}


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        for name in RUNS:
            run = perform(name, Path(folder, "trace.csv"))
            rows = ",\n".join(map(json.dumps, run["trace"]))
            text = f'{{"result": {json.dumps(run["result"])},\n"trace": [\n{rows}\n]}}\n'
            (RECORDED / f"{name}.json").write_text(text, "utf-8")
