import functools
from dataclasses import replace

import pytest

from hil.verify.asbuilt import layout_as_built, planned_installation
from hil.verify.checks import verify
from hil.verify.control import control_lines
from hil.verify.runaway import authority
from hil.verify.shunting import empty_line, shunt_test
from hil.verify.survey import stopping_time_s
from railmodel.braking import Braking
from railmodel.files import save_model
from tests.lines import c371, changed, make_line, metro_plan, railway_plan, with_junctions
from tests.verify.test_explore import with_route
from tests.verify.test_verify import found, located, static_findings, write
from trackside.plan import Plan
from trackside.systems import SYSTEMS

PLAIN = make_line([0, 1500, 3000], gradients=[(600, -20), (1000, 0)])
LINE = with_junctions(PLAIN, S1="terminal", S2="loop", S3="terminal")


@functools.cache
def sound(system="overlap"):
    return railway_plan(LINE, system)


def with_junction(plan, station, **changes):
    data = plan.model_dump()
    data["line"]["stations"][station]["junction"].update(changes)
    return Plan(**data)


def verified(installation):
    with empty_line(layout_as_built(installation)) as bench:
        return verify(installation, bench)


@pytest.fixture
def command(railhil, tmp_path):
    def run(plan, *options):
        save_model(plan, tmp_path / "p.json")
        return railhil("verify", tmp_path / "p.json", "--json", *options)

    return run


@pytest.mark.parametrize(
    ("system", "skipped"),
    list(zip(SYSTEMS, [set(), set(), {"overlap", "runaway"}, {"overlap"}], strict=True)),
)
def test_a_sound_railway_passes_and_says_what_it_skipped(command, tmp_path, system, skipped):
    run = command(sound(system), "--junit", tmp_path / "r.xml")
    assert (run.status, run.json["findings"]) == (0, [])
    skipped = skipped | {"train_class", "control_table", "interlocking"}
    skipped |= set() if system == "closing-in" else {"authority"}
    assert {c["name"] for c in run.json["checks"] if c["verdict"] != "pass"} == skipped
    assert (tmp_path / "r.xml").read_text().count("<skipped") == len(skipped)
    assert len(run.json["buffer_stops"]) == 4


@pytest.mark.parametrize("system", SYSTEMS)
def test_a_sound_line_with_only_a_loop_passes(system):
    plan = railway_plan(with_junctions(PLAIN, S2="loop"), system)
    assert found(planned_installation(plan)) == {}


@pytest.mark.parametrize("system", SYSTEMS)
def test_an_inbound_error_is_located_by_the_benchs_number_and_in_chainage(command, system):
    data = sound(system).model_dump()
    first, second = data["return_legs"][0]["blocks"][1:3]
    second["end_m"] = first["end_m"] - 20
    first["civil_kmh"] = second["civil_kmh"] = 80
    run = command(Plan(**data))
    finding = next(f for f in run.json["findings"] if f["check"] == "braking_distance")
    outbound = 1 + sum(len(leg["blocks"]) for leg in data["legs"])
    assert (run.status, finding["block"]) == (1, outbound + 4)
    assert (finding["from_m"], finding["to_m"]) == (first["end_m"], second["end_m"])
    assert finding["place"].startswith("inbound, leg 1 (S3 to S2)")


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.long
def test_a_wrong_code_inbound_is_located(system):
    installation = planned_installation(sound(system))
    block = installation.platforms[3].number + 3
    fault = {"do": "wrong_code", "block": block, "code_kmh": 10}
    assert block in found(installation, fault)["signal_code"]


@pytest.mark.parametrize("fault", ["jammed_points", "lost_detection"])
def test_failed_points_are_found_by_the_route_test(fault):
    assert "route_setting" in found(planned_installation(sound()), {"do": fault, "points": 3})


def test_a_route_table_that_locks_too_little_fails_on_paper_and_in_the_search(command):
    routes = with_route("terminal", 1, sections=["P1T", "P3T"]).model_dump()["routes"]
    plan = railway_plan(with_junctions(PLAIN, S1="terminal", S3="terminal"))
    plan = with_junction(with_junction(plan, 2, routes=routes), 0, release_s=0)
    run = command(plan, "--explore")
    assert [(f["check"], f["place"]) for f in run.json["findings"]] == [
        ("route_table", "S3, route to arrive at platform 2"),
        ("release_time", "S1"),
        ("interlocking", "S3"),
        ("interlocking", "S1"),
    ]
    assert "conflict at diamond" in run.json["findings"][2]["message"]


def test_the_release_time_must_cover_the_stopping_time():
    # 1 s of reaction, 2 s from full power to full brake, the braking, and 1 s of easing off
    assert stopping_time_s(80, Braking(), 0) == pytest.approx(1 + 2 + (80 / 3.6 + 0.5) + 1)
    for release_s, fails in (25, True), (29, False):
        installation = planned_installation(with_junction(sound(), 2, release_s=release_s))
        assert ("release_time" in static_findings(installation)) == fails


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.long
def test_a_platform_code_too_high_for_the_overrun_is_found_by_the_runaway(system):
    installation = planned_installation(sound(system))
    plan = with_junction(sound(system), 2, overrun_m=50).model_dump()
    platform = installation.platforms[2]
    plan["legs"][1]["blocks"][-1]["civil_kmh"] = platform.civil_kmh
    assert found(planned_installation(Plan(**plan)))["buffer_stop"] == [platform.number]


@pytest.mark.parametrize("points_m", [30, 400])
def test_misplaced_points_are_a_finding_and_not_a_crash(command, points_m):
    line = with_junctions(make_line([0, 700]), S1="terminal", S2="terminal")
    plan = railway_plan(line).model_dump(mode="json")
    for station in plan["line"]["stations"]:
        station["junction"]["points_m"] = points_m
    if points_m == 30:
        del plan["legs"][0]["blocks"][-2]
    run = command(Plan(**plan))
    assert (run.status, "pointwork" in {f["check"] for f in run.json["findings"]}) == (1, True)


@pytest.mark.parametrize(("adhesion", "fall", "safe"), [(0.2, 45, 1), (0.09, 45, 0), (0.2, 0, 0)])
def test_an_authority_must_stop_a_runaway_on_the_real_rail_and_fall(adhesion, fall, safe):
    """From 84 km/h on 45 ‰ the curve allows 420 m, or 257 m if it is told of no fall. The brake
    takes 304 m and its lag, or 670 m on an adhesion of 0.09. The margin is 25 m."""
    plan = railway_plan(make_line([0, 3000], gradients=[(500, -45), (2500, 0)]), "closing-in")
    installation = planned_installation(plan)
    with empty_line(layout_as_built(installation)) as bench:
        evidence = shunt_test(bench)
    assert max(evidence.authority_falls) == 45
    evidence = replace(evidence, authority_falls=[min(f, fall) for f in evidence.authority_falls])
    installation = replace(installation, plan=changed(plan, train={"adhesion": adhesion}))
    assert (authority(installation, evidence).findings == []) == safe


def test_half_overlap_is_tested_with_a_train_in_the_second_half():
    installation = planned_installation(railway_plan(make_line([0, 3000]), "half-overlap"))
    whole = replace(installation, plan=changed(installation.plan, signalling={"system": "overlap"}))
    half_m, whole_m = (
        {r["block"]: r["margin_m"] for r in verified(each).figures()["runaways"]}[8]
        for each in (installation, whole)
    )
    behind, block = (b.end_m - b.start_m for b in installation.sections[6:8])
    assert whole_m - half_m == pytest.approx(behind - block / 2, abs=0.5)


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.long
def test_a_second_class_of_train_is_checked_with_its_own_brakes(system):
    weak, good = changed(c371(), brakes={"service_ms2": 0.6}), c371().brakes.model_dump()
    mixed = changed(railway_plan(LINE, system, weak), signalling={"good_brakes": good})
    installation = planned_installation(mixed)
    assert installation.class_codes_kmh[-2] > mixed.signalling.codes_kmh[-2]
    assert found(installation) == {}
    assert "train_class" in static_findings(
        replace(installation, class_codes_kmh=(80, 80, 80, 80, 0))
    )
    no_emergency = changed(mixed, signalling={"good_brakes": good | {"emergency_lag_s": 3}})
    assert "buffer_stop" in found(planned_installation(no_emergency))


def test_as_built_tables_cover_both_directions(command, tmp_path):
    installation = planned_installation(sound())
    blocks = [["block", "from_m", "to_m", "civil_kmh"]] + [
        [b.number, b.chainage_m(b.start_m), b.chainage_m(b.end_m), b.civil_kmh]
        for b in installation.sections
    ]
    lines = [["block", "signal_code_kmh", "last_clear_block"]] + [
        [b.number, code_kmh, last]
        for b in installation.sections
        for code_kmh, (_, last) in control_lines(
            installation.sequence(b), b.number, installation.horizon(b)
        ).items()
    ]

    def run():
        tables = write(tmp_path / "b.csv", blocks), write(tmp_path / "c.csv", lines)
        return command(sound(), "--schedule", tables[0], "--control-table", tables[1])

    assert run().json["findings"] == []
    moved = installation.platforms[3].number + 4
    blocks[moved][2] = blocks[moved + 1][1] = blocks[moved][1] - 100
    assert located(run()) == {("braking_distance", moved)}


@pytest.mark.parametrize(
    "make",
    [
        metro_plan,
        lambda: sound("half-overlap"),
        lambda: sound("lineside"),
        lambda: railway_plan(PLAIN),
        lambda: railway_plan(with_junctions(PLAIN, S2="loop")),
    ],
)
@pytest.mark.long
def test_the_tables_that_a_design_exports_are_read_back_and_pass(railhil, command, tmp_path, make):
    plan, blocks, lines = (tmp_path / name for name in ("p.json", "blocks.csv", "lines.csv"))
    save_model(make(), plan)
    railhil("evaluate", plan, "--schedule", blocks, "--control-lines", lines)
    run = command(make(), "--schedule", blocks, "--control-table", lines)
    assert (run.status, run.json["findings"]) == (0, [])


@pytest.mark.long
def test_linked_units_are_numbered_through_the_whole_railway(command, tmp_path):
    last = len(planned_installation(sound()).sections)
    for block, status in (last, 0), (last + 1, 2):
        link = f"{{name: a, type: can, emulated: true, blocks: {block}, points: 12}}"
        (tmp_path / "b.yaml").write_text(f"links: [{link}]")
        assert command(sound(), "--bench", tmp_path / "b.yaml").status == status


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.long
def test_conform_takes_a_railway(railhil, tmp_path, system):
    save_model(sound(system), tmp_path / "p.json")
    cases = ("--case", "encoder.", "--case", "brakes_on_lost_code")
    run = railhil("conform", "--plan", tmp_path / "p.json", "--link", "direct", *cases, "--json")
    assert [case for case in run.json["cases"] if case["verdict"] != "pass"] == []
    assert run.status == 0
