import json
import signal
import subprocess
import sys

import httpx
import pytest

from tests.observed import record, short_bench


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """`railhil serve`, on three runs and a damaged one."""
    store = tmp_path_factory.mktemp("store")
    results = [record(short_bench(trains), store, label="<i>") for trains in (1, 2, 3)]
    (store / "4").mkdir()
    (store / "4" / "run.sqlite").write_text("not a database, but long enough to pass for one")
    command = [sys.executable, "-m", "hil", "serve", "--port", "0", "--store", store, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = json.loads("".join(server.stdout.readline() for _ in range(3)))["address"]
            with httpx.Client(base_url=address, trust_env=False, timeout=300) as http:
                yield http, results
        finally:
            server.send_signal(signal.SIGTERM)
    assert server.returncode == 0


def every_page(http, path, **query):
    items, offset = [], 0
    while offset is not None:
        page = http.get(f"/api/v1{path}", params={**query, "offset": offset}).json()
        assert len(page["items"]) <= query["limit"]
        items, offset = items + page["items"], page["next_offset"]
    return items


def test_runs_are_paged_newest_first(served):
    runs = every_page(served[0], "/runs", limit=3)
    assert [run["run"] for run in runs] == [4, 3, 2, 1]
    assert [run["status"] for run in runs] == ["unreadable", "finished", "finished", "finished"]


def test_pages_of_rows_join_up(served):
    http, results = served
    legs = every_page(http, "/runs/3/legs", limit=4)
    assert [leg["energy_kwh"] for leg in legs if leg["train"] == 2] == [
        leg["energy_kwh"] for leg in results[2]["trains"][1]["legs"]
    ]
    samples = every_page(http, "/runs/3/samples", limit=70, train=2, from_s=130, to_s=150)
    assert [row["t_s"] for row in samples] == [tenths / 10 for tenths in range(1300, 1501)]


def test_a_past_run_is_set_against_its_plan(served):
    http, _ = served
    energy, headway = (http.get(f"/api/v1/runs/3/{part}").json() for part in ("energy", "headway"))
    assert energy["energy_kwh"] == pytest.approx(3 * energy["planned_energy_kwh"], rel=0.02)
    assert headway["planned_headway_s"] < headway["min_headway_s"] == pytest.approx(120, abs=1)


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("/runs/9", 404, "no run 9"),
        ("/runs/4", 422, "cannot be read"),
        ("/runs/last", 422, "run:"),
        ("/runs/1/run", 422, "table:"),
        ("/runs/1/samples?from_s=nan", 422, "from_s:"),
        (f"/runs/1/events?offset={10**30}", 422, "offset:"),
        ("/runs?limit=0", 422, "limit:"),
        ("/trains", 404, "no run is live"),
    ],
)
def test_a_bad_request_names_its_cause(served, path, status, cause):
    answer = served[0].get(f"/api/v1{path}")
    assert answer.status_code == status
    assert cause in answer.json()["detail"]


def test_there_is_no_bench_to_command(served):
    assert served[0].post("/api/v1/commands", json={"do": "hold", "train": 1}).status_code == 409
    assert served[0].get("/api/v1/health").json()["status"] == "ok"


def test_a_browser_can_go_from_the_list_to_a_report(served):
    listing, report = (served[0].get(path).text for path in ("/runs", "/runs/2"))
    assert '<a href="/runs/2">' in listing
    assert "&lt;i&gt;" in listing
    assert "&lt;script&gt;" in report
    assert "<script" not in report
