"""The C units against the conformance suite, under the sanitizers."""

import pytest

from hil.oracle.requirements import BY_ID
from tests.firmware.workshop import Workshop
from tests.lines import c371, changed, equal_plan, make_line
from trackside.safety import safe_layout


def assert_conforms(railhil, bench, groups, but=()):
    outcome = railhil("conform", "--bench", bench, "--json")
    judged = outcome.json["cases"]
    assert [f"{c['name']}: {c['message']}" for c in judged if c["verdict"] != "pass"] == []
    passed = [each["id"] for each in outcome.json["requirements"] if each["verdict"] == "pass"]
    assert passed == [
        name for name in BY_ID if name.partition("-")[0] in groups.split() and name not in but
    ]
    assert outcome.status == 0


@pytest.mark.long
def test_the_onboard_unit_conforms_over_serial(railhil, published):
    bench = published.bench(published.link("onboard", "serial", "1") | {"port": "stdio"})
    assert_conforms(railhil, bench, "TX RX OB ATP ODO ATO AUTH MAN")


@pytest.mark.long
def test_the_encoders_of_a_whole_line_conform_over_slcan(railhil, published):
    bench = published.bench(published.link("encoder", "slcan", f"1-{len(published.layout.blocks)}"))
    assert_conforms(railhil, bench, "TX RX ENC", but=("TX-4", "RX-5"))


@pytest.mark.parametrize(
    ("link", "unit", "hint"), [(True, False, "--lock-step"), (False, True, "lock_step: true")]
)
def test_a_unit_on_the_wrong_clock_is_a_bench_fault_with_a_hint(
    railhil, published, link, unit, hint
):
    spec = published.link("onboard", "serial", "1", link, published.host("onboard", lock_step=unit))
    bench = published.bench(spec | ({} if link else {"start_timeout_s": 1}))
    outcome = railhil("conform", "--bench", bench, "--case", "brakes_at_absolute_stop_in_manual")
    assert (outcome.status, hint in outcome.err) == (3, True)


def test_a_train_rolling_back_with_no_brake_is_stopped_and_not_driven_off(railhil, published):
    """First after power-up, when the unit has still to learn its gradient."""
    bench = published.bench(published.link("onboard", "serial", "1"))
    outcome = railhil("conform", "--bench", bench, "--case", "*stops_roll_back", "--json")
    assert (outcome.status, 0.5 < outcome.json["cases"][0]["measured"] < 1) == (0, True)


@pytest.mark.long
def test_the_jerk_limit_holds_with_traction_far_quicker_than_the_brake(railhil, tmp_path):
    train = changed(c371(), traction={"lag_s": 0})
    shop = Workshop(safe_layout(equal_plan(make_line([0, 1500]), train)), tmp_path)
    options = "--plan", shop.plan, "--bench", shop.bench(shop.link("onboard", "serial", "1"))
    assert railhil("conform", *options, "--case", "jerk", "--case", "mark_downhill").status == 0
