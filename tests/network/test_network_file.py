"""The network file: its sections, and what is said of a broken one."""

import random

import pytest
import yaml

from railmodel.errors import InputError
from railmodel.files import read_text, save_model
from railmodel.files.layouts import load_network
from railmodel.network.graph import TrackGraph
from railmodel.network.model import Network
from tests.network.networks import LOOP, loop_data, open_track, routes_of, row_named


def problems_of(tmp_path, text):
    (path := tmp_path / "network.yaml").write_text(text)
    with pytest.raises(InputError) as raised:
        load_network(path)
    return [(problem.place, problem.cause) for problem in raised.value.problems]


def test_a_broken_network_gets_every_cause_with_its_place(tmp_path):
    text = read_text(LOOP)
    for old, new in (
        ("  - {name: Buffer, track: Siding, end: end}", "  - {name: X, track: Main, end: end}"),
        ("name: B2,", "name: West,"),
        ("at_m: 1400, facing", "at_m: 2400, facing"),
        ("name: J7, track: Loop", "name: J7, track: Lop"),
    ):
        text = text.replace(old, new)
    assert problems_of(tmp_path, text) == [
        (
            "line 8, tracks[2].to_m",
            "the end of track Siding is loose: give it points, a link or an end",
        ),
        ("line 12, ends[2].end", "the end of track Main is already joined to the end East"),
        ("line 20, signals[2].name", "'West' is already a name among the ends"),
        ("line 21, signals[3].at_m", "2400 m is off track Main, which runs from 0 to 2000 m"),
        ("line 32, joints[6].track", "there is no track named 'Lop'"),
    ]


def test_a_platform_that_no_train_can_reach_is_refused(tmp_path):
    data, (island, ends) = loop_data(), open_track("Island")
    data["tracks"].append(island)
    data["ends"] += [end | {"kind": "buffer"} for end in ends]
    row_named(data, "platforms", "Platform 2").update(track="Island", to_m=950)
    ((place, cause),) = problems_of(tmp_path, yaml.dump(data))
    assert (place.split(", ")[1], cause[:29]) == (
        "platforms[1].track",
        "no train can reach Platform 2",
    )


@pytest.mark.parametrize(("at_m", "cause"), [(880, "is at a joint"), (900, "is in section 1T")])
def test_a_section_has_one_name(tmp_path, at_m, cause):
    data = loop_data()
    data["sections"].append({"name": "9T", "track": "Main", "at_m": at_m})
    assert [found.startswith(cause) for _, found in problems_of(tmp_path, yaml.dump(data))] == [
        True
    ]


def test_joints_divide_the_track_and_a_derived_name_yields_to_a_given_one():
    data = loop_data()
    row_named(data, "sections", "1T")["name"] = "Main/1"
    row_named(data, "sections", "2T")["name"] = "P1T"
    data["joints"].append({"name": "At the end", "track": "Main", "at_m": 0})
    sections = TrackGraph(Network(**data)).sections
    assert len(sections) == len(set(sections)) == 10  # 10 joints, and the loop closes one cycle


@pytest.mark.parametrize("suffix", [".yaml", ".json"])
def test_a_saved_network_reads_back(tmp_path, suffix):
    save_model(load_network(LOOP), tmp_path / f"saved{suffix}")
    assert load_network(tmp_path / f"saved{suffix}") == load_network(LOOP)


def test_any_changed_value_gives_routes_or_a_clear_error():
    draw, refused = random.Random(0), 0
    for _ in range(150):
        data = loop_data()
        rows = data[draw.choice(["tracks", "ends", "points", "signals", "joints", "sections"])]
        key = draw.choice([*(row := draw.choice(rows))])
        row[key] = draw.choice([draw.choice(rows).get(key), 0, 800, 1200, 2000, "Main", "up"])
        try:
            assert all(route.sections for route in routes_of(data).values())
        except ValueError as error:
            refused += error.__class__.__name__ == "ValidationError" or pytest.fail(str(error))
    assert 30 < refused < 130
