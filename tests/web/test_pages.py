"""The pages in Chromium, against `railhil train`."""

import re

import pytest
from playwright.sync_api import expect

from tests.observed import AWKWARD_NAMES
from tests.web.cabs import EARS, Trainee, button

FIRST = "Station to station"


def seated(rig, visit, script=EARS):
    rig.start(FIRST)
    return Trainee(visit(f"{rig.address}/cab", script), rig)


@pytest.mark.long
def test_a_train_is_driven_by_hand_to_the_next_station_and_scored(rig, visit):
    trainee = seated(rig, visit)
    trainee.stop_on_the_mark()
    trainee.press("d", open_doors=True)
    train = trainee.wait(3)
    assert train["mode"] == "manual"
    assert train["x_m"] == pytest.approx(800, abs=1)

    page = trainee.page
    page.get_by_role("link", name="See the score").click()
    expect(page.locator("#verdict")).to_contain_text("Pass")
    assert int(page.locator("#score").inner_text()) >= 70
    accuracy = page.locator("[data-measure='Stop accuracy']")
    error_m = float(re.search(r"([\d.]+) m from the mark", accuracy.inner_text())[1])
    assert error_m == pytest.approx(abs(train["x_m"] - 800), abs=0.011)
    expect(page.locator("#legs")).to_contain_text("=1+1")
    expect(page.locator("#chart canvas")).to_be_visible()


def test_an_overspeed_is_heard_and_atp_intervenes_and_hands_back(rig, visit):
    trainee = seated(rig, visit)
    rig.do("restrict_speed", block=1, to_block=4, limit_kmh=25)
    trainee.select("P4")
    trainee.wait(6)
    assert trainee.page.evaluate("sounding.size") == 0
    trainee.wait_for("ATP is braking")
    trainee.page.wait_for_function("() => sounding.has(1200)")
    expect(trainee.page.locator("#lamp-atp")).to_have_class("alarm")

    trainee.select("B1")
    train = trainee.wait(8)
    assert train["interventions"] > 0
    assert (train["intervening"], train["emergency_brakes"]) == (False, 0)
    trainee.page.wait_for_function("() => sounding.size === 0")
    assert 0 < train["speed_kmh"] < 25
    expect(trainee.page.locator("#lamp-atp")).not_to_have_class("alarm")


@pytest.mark.long
def test_an_unattended_cab_is_tripped_and_recovers_after_a_reset(rig, visit):
    trainee = seated(rig, visit)
    trainee.select("P2")
    trainee.wait(10)
    trainee.select("Coast")
    trainee.wait(26)
    expect(trainee.advice).to_contain_text("Acknowledge the vigilance")
    trainee.wait(5)
    trainee.wait_for("Emergency brake: the vigilance device")
    trainee.wait_for("Press Reset", step_s=3)

    trainee.press("r", reset=True)
    trainee.select("P4")
    train = trainee.wait(6)
    assert (train["emergency_brakes"], train["emergency_brake"]) == (1, False)
    assert train["speed_kmh"] > 5


def test_a_cab_that_disconnects_brakes_its_train(rig, visit):
    trainee = seated(rig, visit)
    trainee.select("P4")
    assert trainee.wait(12)["speed_kmh"] > 25
    trainee.page.close()
    rig.state(lambda state: state["trains"][0]["handle"] == -1)
    train = rig.run_to(30)["trains"][0]
    assert train["speed_kmh"] == 0
    assert train["x_m"] < 200


@pytest.mark.long
def test_going_back_does_not_hand_a_train_to_a_driver_who_has_gone(rig, visit):
    trainee = seated(rig, visit)
    trainee.select("P4")
    trainee.wait(8)
    rig.do("save_moment")
    trainee.page.close()
    rig.state(lambda state: state["trains"][0]["handle"] == -1)
    assert rig.renewed(lambda: rig.do("go_back", moment=2))["trains"][0]["handle"] == 1
    rig.do("clock", running=True, speed=1)
    rig.state(lambda state: state["trains"][0]["handle"] == -1)


@pytest.mark.long
def test_a_gamepad_drives_and_brakes_when_unplugged(rig, visit):
    pad = "window.pads = [{axes: [0, 0], buttons: []}]; navigator.getGamepads = () => pads;"
    page = seated(rig, visit, pad).page
    page.evaluate("pads[0].axes[1] = -0.55")
    rig.state(lambda state: state["trains"][0]["handle"] == 0.5)
    page.evaluate("pads = [null]")
    rig.state(lambda state: state["trains"][0]["handle"] == -1)


@pytest.mark.long
def test_an_instructor_injects_a_fault_goes_back_and_reads_the_score(rig, visit):
    page = visit(f"{rig.address}/instructor")
    rig.renewed(button(page, "Start A section stays occupied").click)
    saved = rig.run_to(20)
    button(page, "Save this moment").click()
    expect(button(page, "Back to 00:20")).to_be_visible()

    page.locator("#fault").select_option("failed_sensor")
    page.locator("[name=reads]").select_option("nothing")
    button(page, "Inject").click()
    expect(page.locator("#in-force")).to_contain_text("Failed sensor: train 1")
    rig.run_to(25)
    expect(page.locator("#fleet")).to_contain_text("Emergency brake")
    rig.do("hold", train=1)
    expect(page.locator("#log")).to_contain_text("Hold")
    expect(page.locator("#log li").first).to_contain_text("Alarm")

    restored = rig.renewed(button(page, "Back to 00:20").click)
    assert [restored[key] for key in ("t_s", "trains", "blocks", "in_force")] == [
        saved[key] for key in ("t_s", "trains", "blocks", "in_force")
    ]
    button(page, "Inject").click()
    expect(page.locator("#in-force")).to_contain_text("Failed sensor")
    rig.run_to(25)
    button(page, "End and score").click()
    page.get_by_role("link", name="See the score").click()
    expect(page.locator("#score")).to_have_text("0")
    expect(page.locator("#verdict")).to_contain_text("Fail")
    expect(page.locator("[data-measure=Interventions]")).to_contain_text("1 by emergency brake")
    expect(page.locator("#log")).to_contain_text("Failed sensor")
    expect(page.locator("#facts")).to_contain_text("went back 1 time")

    run = rig.state()["training"]["debriefs"][-1]["run"]
    stored = visit(f"{rig.address}/runs/{run}")
    expect(stored.locator("dl")).to_contain_text(re.compile("A section.*0 out of 100", re.S))
    stored.get_by_role("link", name="Debrief").click()
    expect(stored.locator("#name")).to_contain_text("A section")


@pytest.mark.long
def test_a_dispatcher_gives_each_order(rig, visit):
    rig.start()
    page = visit(rig.address)
    rig.run_to(10)
    for name in ("Hold", "Skip next stop", "Authorise past stop"):
        button(page, name).click()
        expect(button(page, name)).to_have_attribute("aria-pressed", "true")
    page.locator("[data-block='8']").click()
    page.locator("[data-block='9']").click(modifiers=["Shift"])
    button(page, "Restrict").click()
    expect(page.locator("#in-force li")).to_have_count(3)
    state = rig.run_to(13)
    assert state["trains"][0]["held"]
    assert state["trains"][0]["skip"]
    assert [block["signal_code_kmh"] for block in state["blocks"][7:9]] == [25, 25]
    expect(page.locator("[data-block='8'] .code")).to_have_text("25")
    expect(page.locator("[data-block='2']")).to_have_class(re.compile("occupied"))

    page.get_by_role("button", name="Lift: Hold").click()
    rig.state(lambda state: not state["trains"][0]["held"])
    page.get_by_label("Limit").fill("2")
    button(page, "Restrict").click()
    expect(page.locator("#notices")).to_contain_text("imit_kmh")


@pytest.mark.long
def test_a_station_called_script_stays_text(rig, visit):
    name = AWKWARD_NAMES[0]
    rig.start()
    rig.run_to(1)
    for path in ("/", "/instructor"):
        page = visit(rig.address + path)
        expect(page.locator(".station title").first).to_have_text(name)
        expect(page.locator("#log")).to_contain_text(f"entered service at {name}")
        assert page.locator("body script").count() == 0
    rig.start(FIRST)
    rig.do("end_exercise")
    rig.state(lambda state: state["training"]["debrief"])
    page = visit(f"{rig.address}/debrief")
    expect(page.locator("#log")).to_contain_text(name)
    assert page.locator("body script").count() == 0


@pytest.mark.parametrize(
    ("command", "status", "cause"),
    [
        ({"do": "start_exercise", "name": "On sihgt"}, 422, "unknown exercise"),
        ({"do": "clock", "speed": 0}, 422, "speed"),
        ({"do": "clock", "sped": 2}, 422, "sped"),
        ({"do": "go_back", "moment": 0}, 404, "no moment 0"),
        ({"do": "debrief", "number": 999}, 404, "no debrief 999"),
    ],
)
def test_a_bad_command_is_refused_with_its_cause(rig, command, status, cause):
    response = rig.ask(**command)
    assert response.status_code == status
    assert cause in response.json()["detail"]
