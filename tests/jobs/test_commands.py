"""`campaign` and `sweep` give the same answer wherever, and in however many goes, they run."""

import json
import signal
import subprocess
import sys

import pytest

from hil.campaign.summary import run_trials
from hil.campaign.trial import Campaign, Trial
from hil.jobs.parallel import ParallelMap
from railmodel.files import save_model
from tests.jobs.units import wait_until
from tests.lines import make_line
from tests.scenario.plays import PLAN, layout

pytestmark = pytest.mark.long


def test_a_cluster_and_local_cores_give_the_trials_of_a_plain_loop(cluster):
    campaign = Campaign(layout().plan, 3, ("link_corruption", "weak_brakes"), severe=True)
    plain = list(run_trials(campaign, 8))
    assert any(trial.script for trial in plain)
    for parallel in (ParallelMap(Trial, processes=2), ParallelMap(Trial, cluster=cluster.address)):
        assert list(run_trials(campaign, 8, parallel.map)) == plain


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_campaign_that_is_ended_resumes(railhil, tmp_path, store, ending):
    arguments = ["campaign", PLAN, "--fault", "reboot", "--runs", "60", "-o", tmp_path, "--json"]
    whole = railhil(*arguments)
    command = [sys.executable, "-m", "hil", *arguments, "--jobs", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        wait_until(lambda: any(b"reboot" in path.read_bytes() for path in store.glob("jobs/*")))
        process.send_signal(ending)
        out, err = process.communicate(timeout=60)  # a worker left behind would hold the pipes
    assert b"Traceback" not in err
    if ending == signal.SIGINT:
        assert (json.loads(out)["interrupted"], process.returncode) == (True, 1)
    resumed = railhil(*arguments)
    assert "resuming" in resumed.err
    assert (resumed.status, resumed.json) == (0, whole.json)


def test_a_sweep_is_the_same_on_a_cluster(railhil, tmp_path, cluster):
    save_model(make_line([0, 800]), tmp_path / "line.json")
    sweeping = ("sweep", tmp_path / "line.json", "--train", "example:c371", "--json")
    cases = ("--aspects", "4,5", "--blocks", "3,30", "--headways", 150, "--min-speed", 35)
    here = railhil(*sweeping, *cases).json
    assert [point["feasible"] for point in here["points"]] == [True, False, True, False]
    assert railhil(*sweeping, *cases, "--cluster", cluster.address).json == here
