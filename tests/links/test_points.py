"""Railways with junctions: points controllers on a link, and trains that need an authority."""

import cantools
import pytest

from hil.bench.attach import attach
from hil.bench.bench import Bench
from hil.links.resolving import resolve_links, wiring_for
from hil.plant.service import Service
from railmodel.errors import InputError
from railmodel.files import save_model
from tests.conftest import ROOT
from tests.lines import make_line, railway_plan, with_junctions
from tests.links.rigs import PLAN, bench_file
from trackside.safety import safe_layout

LINE = with_junctions(make_line([0, 1500]), S1="terminal", S2="terminal")


@pytest.fixture(scope="module")
def layout():
    return safe_layout(railway_plan(LINE))


@pytest.mark.parametrize("silent", [False, True])
def test_silent_points_give_a_stop_code(layout, silent):
    with Bench(layout, [Service()], 0.05) as bench:
        attach(bench, bench_file({"type": "serial", "emulated": True, "points": "all"}))
        bench.advance_to(45.0)
        if silent:
            bench.links[0].interceptors.append(lambda way, frames, _: frames * (way == "sent"))
        bench.advance_to(150.0)
        train = bench.plant.trains[0]
        assert (bench.links[0].timeouts > 0, train.journey.leg == 0) == (silent, silent)
        if silent:
            assert (train.signal_kmh, train.motion.v_ms) == (0, 0)
            assert 300 < train.motion.x_m < 1350


def test_the_commands_number_units_as_the_bench_does(railhil, saved, layout, tmp_path, monkeypatch):
    monkeypatch.setattr("hil.bench.host.can_adapters", list)
    plan, every = tmp_path / "plan.json", Bench(layout, [Service()]).every_unit
    save_model(layout.source, plan)
    railhil("dbc", plan, "-o", tmp_path / "all.dbc")
    names = {message.name for message in cantools.database.load_file(tmp_path / "all.dbc").messages}
    assert {f"PointsState_{every.points[-1]}", f"Track_{every.encoder[-1]}"} <= names
    unit = railhil("unit", "points", plan, "--port", "pty", "--duration", 0.1)
    assert f"points 1-{every.points[-1]}" in " ".join(unit.out.split())
    assert "has no points" in railhil("unit", "points", PLAN, "--port", "pty").err
    link = {"type": "can", "emulated": True, "points": "all", "blocks": every.encoder[-1]}
    assert railhil("doctor", "--bench", saved(link), "--plan", plan, "--listen", 0.1).status == 0


def test_an_authority_counts_only_where_the_signalling_sends_one(layout):
    closing_in = safe_layout(railway_plan(make_line([0, 1500]), "closing-in"))
    link = {"type": "can", "emulated": True, "trains": 1}

    def load(on, **more):
        present = wiring_for(on, 1).every_unit
        return resolve_links(bench_file(link | more), present, layout=on)[0].loads["bitrate"]

    plain = safe_layout(railway_plan(make_line([0, 1500])))
    for sending in (closing_in, layout):
        assert load(sending) - load(plain) == pytest.approx(20 * 160 / 500_000)
    with pytest.raises(InputError, match=r"must map Authority\.distance_m"):
        load(closing_in, mapping=str(ROOT / "docs/examples/acme/mapping.yaml"))
