"""The pages on a railway with terminals, opened with each role's token."""

import re

import pytest
from playwright.sync_api import expect

from tests.lines import make_line, railway_plan, with_junctions
from tests.web.cabs import button
from tests.web.rigs import started_rig

TOKENS = {role: f"{role}-0123456789abcdef" for role in ("driver", "dispatcher", "instructor")}
POINTS_FAILURE = "Points failure at the terminal"


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    line = with_junctions(make_line([0, 1200, 2400]), S1="terminal", S3="terminal")
    with started_rig(railway_plan(line), tmp_path_factory.mktemp("rig"), tokens=TOKENS) as running:
        yield running


@pytest.mark.long
def test_a_dispatcher_routes_a_train_round_jammed_points(rig, visit):
    rig.start(POINTS_FAILURE)
    page = visit(f"{rig.address}/?token={TOKENS['dispatcher']}")
    expect(page.locator("#briefing")).to_contain_text("has jammed")
    assert "token" not in page.url
    page.get_by_label("Junction").select_option(label="S3")
    arrive_1, arrive_2 = (page.get_by_role("button", name=f"Arrive {n}") for n in (1, 2))
    terminal = page.locator("[data-yard='1']")

    arrive_2.click()
    expect(arrive_2).to_contain_text("setting")
    rig.run_to(20)
    expect(arrive_2).to_contain_text("setting")
    expect(terminal.locator("[data-points=P1]")).to_have_text("P1 ?")
    expect(terminal.locator("[data-points=P3]")).to_have_text("P3 R")
    expect(page.locator("#log")).not_to_contain_text("Jammed")
    arrive_1.click()
    expect(page.locator("#notices")).to_contain_text(re.compile("conflict", re.IGNORECASE))

    arrive_2.click()
    expect(arrive_2).to_contain_text("free")
    arrive_1.click()
    expect(arrive_1).to_contain_text("setting")
    rig.run_to(30)
    expect(terminal.locator(".rail.routed")).to_have_count(3)  # over P1 and P2, and the platform
    train = rig.run_to(150)["trains"][0]
    assert (train["transit"], train["platform"]) == ("berthed", 1)
    expect(terminal.locator(".rail.occupied")).to_have_count(1)


@pytest.mark.long
def test_leaving_the_routes_to_the_machine_fails_the_exercise(rig):
    rig.start(POINTS_FAILURE)
    rig.do("automatic_routing", junction="S3")
    report = rig.do("debrief", number=rig.run_to(1800)["training"]["debrief"])
    assert (report["share_done"], len(report["legs"])) == (1, 4)
    assert "not done: Set every route by hand" in report["failures"]


@pytest.mark.long
def test_a_trainee_can_neither_inject_faults_nor_work_the_rig(rig, visit):
    rig.start()
    page = visit(f"{rig.address}/instructor?token={TOKENS['driver']}")
    expect(page.locator("#hint")).to_contain_text("may only watch")
    expect(button(page, "Inject")).to_be_disabled()
    page.get_by_role("link", name="Control room").click()
    expect(page.locator("[data-train='1']")).to_be_visible()
    expect(button(page, "Hold")).to_be_disabled()

    headers = {"authorization": f"Bearer {TOKENS['driver']}"}
    for do in ("start_exercise", "end_exercise", "clock", "save_moment", "go_back"):
        assert rig.ask(do, headers).status_code == 403


def test_a_page_with_no_token_says_so(rig, visit):
    expect(visit(rig.address).locator("#trouble")).to_contain_text("a token is needed")
