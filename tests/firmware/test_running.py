"""The C units on the bench, as separate programs behind pseudo-terminals."""

import pytest

from tests.firmware.workshop import PUBLISHED, Workshop
from tests.lines import equal_plan, make_line, railway_plan, with_junctions
from trackside.railway import whole_railway
from trackside.safety import safe_layout

FAST = ("--fast", "--step", 50)  # a fifth of the round trips, and five times the latency


@pytest.fixture(scope="module")
def hills(tmp_path_factory):
    """Short legs, with one platform on a steep climb and one on a steep fall."""
    line = make_line([0, 600, 1200, 1800], gradients=[(-300, 0), (300, 30), (750, -30), (1300, 0)])
    return Workshop(safe_layout(equal_plan(line, dwell_s=10)), tmp_path_factory.mktemp("hills"))


def run_normally(railhil, plan, bench, *options, stops):
    """A pass says that the monitor saw normal running: comfort, limits and every stop."""
    result = railhil("run", plan, "--bench", bench, "--json", *options).json
    assert (result["verdict"], result["violations"]) == ("pass", [])
    for link in result["links"]:
        assert link["received"] > 0
        assert not any(link[key] for key in ("timeouts", "bad_crc", "bad_counter", "garbage"))
    for train in result["trains"]:
        assert len(train["stop_errors_m"]) == stops
        assert train["emergency_brakes"] == train["interventions"] == 0
    return result


@pytest.mark.parametrize("framing", ["serial", "slcan"])
def test_the_onboard_unit_drives_through_several_stations(railhil, hills, framing):
    bench = hills.bench(hills.link("onboard", framing, "1"))
    run_normally(railhil, hills.plan, bench, *FAST, stops=3)


@pytest.mark.long
def test_it_drives_the_metro_line_as_the_plan_predicts(railhil, metro):
    bench = metro.bench(metro.link("onboard", "serial", "1"))
    [train] = run_normally(railhil, metro.plan, bench, *FAST, stops=5)["trains"]
    predicted = railhil("evaluate", metro.plan, "--json").json
    for key in ("running_time_s", "energy_kwh"):
        assert train[key] == pytest.approx(predicted[key], rel=0.02)


@pytest.mark.long
def test_c_encoders_among_emulated_ones_hold_back_a_following_train(railhil, hills):
    bench = hills.bench(
        hills.link("onboard", "serial", "2"),
        hills.link("encoder", "serial", "2-4"),
        hills.link("encoder", "slcan", "6,8-9"),
    )
    close = ("--trains", 2, "--headway", 0)
    _, follower = run_normally(railhil, hills.plan, bench, *FAST, *close, stops=3)["trains"]
    _, emulated = railhil("run", hills.plan, *FAST, *close, "--json").json["trains"]
    assert follower["restricted_s"] == pytest.approx(emulated["restricted_s"], rel=0.1)
    assert follower["restricted_s"] > 0


@pytest.mark.long
def test_the_units_turn_back_at_a_terminal_under_closing_in(railhil, tmp_path):
    line = with_junctions(make_line([0, 1500]), S1="terminal", S2="terminal")
    shop = Workshop(whole_railway(safe_layout(railway_plan(line, "closing-in"))), tmp_path)
    bench = shop.bench(
        shop.link("onboard", "serial", "2"),
        shop.link("encoder", "slcan", f"2-{len(shop.layout.blocks)}"),
    )
    run_normally(
        railhil, shop.plan, bench, *FAST, "--trains", 2, "--headway", 20, "--trips", 2, stops=2
    )


@pytest.mark.long
def test_the_cortex_m3_image_runs_a_leg_under_qemu(railhil, hills):
    command = hills.qemu("onboard", "TIMING=LOCK_STEP")
    bench = hills.bench(hills.link("onboard", "serial", "1", command=command))
    run_normally(railhil, hills.plan, bench, *FAST, "--duration", 70, stops=1)


@pytest.mark.long
def test_the_exported_bench_file_runs_as_it_is(railhil, published):
    published.make("host")
    run_normally(railhil, PUBLISHED, published.folder / "bench.yaml", *FAST, stops=1)


@pytest.mark.long
def test_the_units_start_a_train_in_real_time(railhil, hills):
    """A busy machine may starve a unit past a time-out, so it has three tries."""
    bench = hills.bench(
        hills.link("onboard", "serial", "1", lock_step=False),
        hills.link("encoder", "slcan", "1-2", lock_step=False),
    )
    runs = (railhil("run", hills.plan, "--bench", bench, "--duration", 4, "--json") for _ in "123")
    result = next(run.json for run in runs if run.status == 0)
    assert result["timing"]["steps"] >= 400
    assert result["trains"][0]["running_time_s"] > 1
