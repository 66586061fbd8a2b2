"""TTOBench and railtoolkit files."""

import json
import math

import numpy as np
import pytest
import yaml

from railmodel.files import InputWarning, ReadOptions, load_line, load_train, reading
from railmodel.vehicle import build_vehicle, tractive_effort

pytestmark = pytest.mark.filterwarnings("ignore::railmodel.reading.InputWarning")

TRACK = {
    "stops": {"unit": "km", "values": [0, 1.1]},
    "speed limits": {"units": {"position": "m", "velocity": "m/s"}, "values": [[0, 20], [50, 10]]},
    "gradients": {"units": {"position": "m", "slope": "permil"}, "values": [[0, 1], [9, 2]]},
    "curvatures": {
        "units": {"position": "m", "radius at start": "m", "radius at end": "m"},
        "values": [
            [0, "infinity", "infinity"],
            [100, "infinity", 500],
            [200, 500, -250],
            [300, -250, -250],
        ],
    },
}
STOCK = """\
trains:
  - {id: single, formation: [loco]}
  - {id: double, formation: [loco, loco]}
vehicles:
  - {id: loco, vehicle_type: Traction Unit, length: 20, mass: 80, speed_limit: 100,
     base_resistance: 2, tractive_effort: [[0, 300000], [100, 100000]]}
"""


def test_ttobench_units_and_curvatures(read):
    line = read(json.dumps(TRACK))
    assert line.stops_m == [0, 1100]
    assert [limit.limit_kmh for limit in line.limits] == [72, 36]
    assert [(c.from_m, c.to_m) for c in line.curves] == [(100, 200), (200, 300), (300, 1100)]
    reverse_curve = 1 / np.abs(np.linspace(1 / 500, -1 / 250, 100_001)).mean()
    assert [c.radius_m for c in line.curves] == pytest.approx([1000, reverse_curve, 250], rel=1e-4)


def test_a_ttobench_lines_faults_are_listed_in_its_own_terms(refusal):
    track = json.loads(json.dumps(TRACK))
    track["stops"]["values"] = [0, 2, 1]
    track["speed limits"]["values"][1][1] = math.nan
    track["gradient"] = track.pop("gradients")
    track["curvatures"]["units"]["position"] = "yd"
    assert sorted(problem.removeprefix("line 1, ") for problem in refusal(json.dumps(track))) == [
        "curvatures.units.position: must be 'm' or 'km', not 'yd'",
        "gradient: unknown key; did you mean gradients?",
        "speed limits.values[1][1]: must be a finite number, not NaN",
        "stops.values[2]: 1 must be greater than the 2 before it",
    ]
    too_fast = json.dumps(TRACK).replace("[50, 10]", "\n[50, 100]")
    assert refusal(too_fast) == [
        "line 2, speed limits.values[1]: limit_kmh must be at most 320, not 360"
    ]


def test_one_of_several_trains_is_selected_and_its_units_add_up(read, refusal):
    assert "give --select one of single, double" in refusal(STOCK, load_train)[0]
    with pytest.warns(InputWarning, match="assumed.*service braking 0.225 m/s²; emergency"):
        train = read(STOCK, load_train, select=("double",))
    assert tractive_effort(build_vehicle(train), 50 / 3.6) == pytest.approx(400e3)
    assert train.resistance.a_n == pytest.approx(0.002 * 160e3 * 9.80665)


def test_faulty_stock_and_the_wrong_kind_of_file(refusal):
    assert refusal(STOCK.replace("[loco]", "[lok]"), load_train, select=("single",)) == [
        "line 2, trains[0].formation[0]: lok is not one of the vehicles: loco"
    ]
    assert refusal(STOCK) == [": this is a train, but a line is needed here"]
    assert refusal(json.dumps(TRACK), load_train) == [
        ": this is a line, but a train is needed here"
    ]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("local", (88000, 1.08, 41.7, 1703.41, 28.088, 3.3705)),
        ("longdistance", (443000, 1.0674, 153.37, 9505.54, 282.398, 23.0437)),
        ("freight", (920000, 1.0445, 204.72, 13435.11, 84.729, 51.8036)),
    ],
)
def test_railtoolkit_trains(public_data, name, expected):
    path = public_data / "trainruns" / "trains" / f"{name}.yaml"
    train = load_train(path)
    v = build_vehicle(train)
    resistance = (v.resistance_a_n, v.resistance_b_n_per_ms, v.resistance_c_n_per_ms2)
    figures = (v.mass_kg, v.inertia_kg / v.mass_kg, v.length_m, *resistance)
    assert figures == pytest.approx(expected, rel=5e-5)
    vehicles = yaml.safe_load(path.read_bytes())["vehicles"]
    points = [point for vehicle in vehicles for point in vehicle.get("tractive_effort", [])]
    for load in (0, 1):
        vehicle = build_vehicle(train, load)
        efforts = [tractive_effort(vehicle, kmh / 3.6) for kmh, _ in points]
        assert efforts == pytest.approx([force for _, force in points])


def test_a_railtoolkit_path(public_data):
    line = load_line(public_data / "trainruns" / "paths" / "slope.yaml")
    assert line.stops_m == [0, 10000]
    assert line.gradient_spans()[-2:] == [(8500, 9000, 20), (9000, 10000, 0)]


def test_a_ttobench_train_says_that_its_length_is_assumed(public_data):
    path = public_data / "ms-eetc" / "NL_Intercity_VIRM6.json"
    with pytest.warns(InputWarning, match="has no length.*--train-length"):
        load_train(path)
    with reading(ReadOptions(train_length_m=162.1)):
        v = build_vehicle(load_train(path))
    assert (v.length_m, v.inertia_kg, v.efficiency) == pytest.approx((162.1, 391e3 * 1.06, 0.875))
    assert (v.max_force_n, v.max_power_w, v.service_ms2) == pytest.approx((213.9e3, 2157e3, 0.66))
    assert (v.regeneration_force_n, v.regeneration_efficiency) == pytest.approx((142.5e3, 0.7))
    assert (v.resistance_b_n_per_ms, v.resistance_c_n_per_ms2) == pytest.approx((74.16, 12.96))


def test_the_ttobench_lines(public_data):
    lines = {path.stem: load_line(path) for path in (public_data / "ttobench").glob("*.json")}
    yizhuang = lines["CN_Songjiazhuang_Yizhuang"]
    assert (len(yizhuang.stations), yizhuang.stops_m[-1]) == (14, 22728)
    assert lines["CH_StGallen_Wil"].curves[0].radius_m == 502
