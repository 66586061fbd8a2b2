import pytest

from tests.lines import equal_plan, make_line
from tests.runs import advance_until, make_bench
from trackside.circuit import TrackCircuit, step_circuit


def codes_behind(bench, block, count):
    codes = [bench.wiring.encoders[block - n].telegram.code for n in range(1, count + 1)]
    return ["absolute" if code.absolute_stop else code.signal_kmh for code in codes]


@pytest.mark.parametrize("link", ["direct", "can"])
def test_codes_step_up_behind_a_train(link):
    with make_bench(equal_plan(make_line([0, 1500, 3000]), dwell_s=60), link=link) as bench:
        train = bench.plant.trains[0]
        advance_until(bench, lambda: train.body.doors_open > 0)
        assert codes_behind(bench, train.location.tail, 7) == [
            "absolute",
            0,
            47.81,
            62.96,
            72.82,
            80,
            80,
        ]


@pytest.mark.parametrize(
    ("overlap", "expected"),
    [(0, [0, 47.81, 62.96, 72.82]), (2, ["absolute", "absolute", 0, 47.81])],
)
def test_the_overlap_moves_the_staircase_back(overlap, expected):
    plan = equal_plan(make_line([0, 1500, 3000]))
    signalling = plan.signalling.model_copy(update={"overlap": overlap})
    bench = make_bench(plan.model_copy(update={"signalling": signalling}))
    advance_until(bench, lambda: bench.plant.trains[0].body.doors_open > 0)
    assert codes_behind(bench, bench.plant.trains[0].location.tail, 4) == expected


def test_a_track_circuit_drops_quickly_picks_up_slowly_and_ignores_a_flicker():
    circuit, clear = TrackCircuit.new(), []
    for tick in range(300):
        step_circuit(circuit, 100 <= tick < 150 or 170 <= tick < 200, tick / 100)
        clear.append(bool(circuit.clear))
    assert [tick for tick in range(1, 300) if clear[tick] != clear[tick - 1]] == [30, 110, 230]
