"""Derived routes against the 14 that the authors of railway-layer-model wrote for their network."""

from collections import defaultdict

import pytest
import yaml

from railmodel.files.layouts.draft import EndOf, NetworkDraft, Origin
from railmodel.network.graph import TrackGraph
from trackside.routes.derive import derive_routes

FLANK_KEYS = "turnouts", "signals"
MISPRINTS = {
    ("XBU W101", "diverging"): "diverging2",  # it has no other curved branch
    ("XSZ W8", "diverging2"): "diverging",  # the route is to track 2, and that leads to track 1
}  # XR W15 "diverging2" and XR W17 "left" are no branches either, and their lies are not compared
DIFFERENCES = {  # what only they list, and what only we derive
    # We take the nearest protection, which is a shunt signal or a derailer before their signal.
    "XPD A to 1": (["XPD B"], ["XPD 210X"]),
    "XPD P1 to XR_XPD": (["XPD B"], ["XPD 210X"]),
    "XPD N1 to XPD_XBU": (["XPD 310Y"], ["XPD Sp10"]),
    # So too here. W13 is also called both ways, and beyond it we lock W12 as well as signal N4.
    "XR N3 to XR_XPD": (["XR F"], ["XR 503X", "XR W12"]),
    # They let W4 lie either way, with a signal for when it does not protect. We lock it.
    "XPD A to 3": (["XPD P2"], []),
    "XPD B to 1": (["XPD P2"], []),
    "XPD P1 to XM_XPD": (["XPD B"], []),
    "XPD P3 to XR_XPD": (["XPD B"], []),
    # They list W4, which is on the route. For the same way in reverse they list W3, as we do.
    "XPD A to 2": (["XPD W4"], ["XPD W3"]),
    # They list nothing against a vehicle from track 1, which would run into the slip.
    "XPD B to 2": ([], ["XPD P1"]),
    "XPD P2 to XM_XPD": ([], ["XPD P1"]),
}


def name_of(element):
    return f"{element['base_ref']} {element['name']}"


def add_branching(draft, origin, element, end_of):
    """Adds points, a slip or a crossing, and returns the lies that each of its branches means."""
    paths = {b["id"]: [end_of[segment] for segment in b["path"]] for b in element["branches"]}
    paths = {key: sorted(ends, key=lambda each: each.end) for key, ends in paths.items()}
    ends = {end for path in paths.values() for end in path}
    if len(ends) == 3:
        (toe,) = set.intersection(*map(set, paths.values()))
        draft.points(origin, toe, *((set(path) - {toe}).pop() for path in paths.values()))
        return dict(zip(paths, ({origin.name: "normal"}, {origin.name: "reverse"}), strict=True))
    first, second = paths["straight"], paths["straight2"]
    turns = [first[0], second[1]] in paths.values(), [second[0], first[1]] in paths.values()
    draft.crossing(origin, first, second, turns)
    return {
        key: {
            origin.name + side: "normal" if end in first else "reverse"
            for side, end in zip("ab", path, strict=True)
        }
        for key, path in paths.items()
        if any(turns)
    }


def add_element(draft, element, end_of):
    origin, kind = Origin(element["id"], name_of(element), ""), element["kind"]
    if kind == "turnout":
        return add_branching(draft, origin, element, end_of)
    first, *others = sorted(end_of.values(), key=lambda each: each.end != "start")
    if not others:
        kind = "open" if kind == "continuing" else "buffer"
        return draft.add("ends", origin, track=first.track, end=first.end, kind=kind)
    draft.link(origin, first, *others)
    place = {"track": first.track, "at_m": 0}
    if kind == "signal" and not element["name"].startswith("V"):  # those are distant signals
        facing = "up" if element["direction"] == "forward" else "down"
        shunts = element["name"][-1] in "XY" or element["name"].startswith("Ra")
        draft.add("signals", origin, **place, facing=facing, kind="shunt" if shunts else "main")
    elif kind in ("derailer", "clearing point"):
        draft.add("derailers" if kind == "derailer" else "joints", origin, **place)
    return None


@pytest.fixture(scope="module")
def compared(public_data):
    """For each published route: ours, the lies that its flank turnouts may have, its signals."""
    folder, draft, ends = public_data / "railway-layer-model", NetworkDraft(""), defaultdict(dict)
    physical = yaml.safe_load((folder / "physical.yaml").read_text("utf-8"))["physical"]
    for segment in physical["segments"]:
        own = segment["id"]
        draft.add("tracks", Origin(own, "", ""), from_m=0, to_m=max(0.01, segment["length"] * 1000))
        ends[segment["source"]][own] = EndOf(own, "start")
        ends[segment["target"]][own] = EndOf(own, "end")
    names = {element["id"]: name_of(element) for element in physical["elements"]}
    lies = {each["id"]: add_element(draft, each, ends[each["id"]]) for each in physical["elements"]}
    network = draft.finish().model_copy(update={"overlap_m": 0})  # theirs are listed apart
    derived, found = derive_routes(TrackGraph(network)), {}

    def lies_of(turnout, branch):
        own = turnout["physical_ref"]
        return lies[own].get(MISPRINTS.get((names[own], branch), branch))

    for signal in yaml.safe_load((folder / "interlocking.yaml").read_text("utf-8"))["interlocking"]:
        entry = names[signal["physical_ref"]]
        for route in signal["routes"]:
            over = [lies_of(each, each["branch"]) for each in route["en_route"]]
            points = {name: lie for each in over for name, lie in each.items()}
            turnouts, signals = (route["flankprotection"].get(k) or () for k in FLANK_KEYS)
            found[f"{entry} to {route['target']}"] = (
                [ours for ours in derived if (ours.entry, ours.points) == (entry, points)],
                {
                    names[t["physical_ref"]]: [lies_of(t, b) for b in t["branches"]]
                    for t in turnouts
                },
                {names[each["physical_ref"]] for each in signals},
            )
    return found


def test_each_published_route_is_derived_with_exactly_its_points(compared):
    assert [len(ours) for ours, _, _ in compared.values()] == [1] * 14


def test_flank_points_lie_as_published(compared):
    checked = 0
    for (ours,), turnouts, _ in compared.values():
        locked = {**ours.points, **ours.flank_points}
        for turnout, branches in turnouts.items():
            own = {name: lie for name, lie in locked.items() if name.rstrip("ab") == turnout}
            assert own, (ours.name, turnout)
            if branches != [None]:
                assert any(own.items() <= branch.items() for branch in branches), ours.name
                checked += 1
    assert checked == 20


def test_flank_protection_differs_only_as_explained(compared):
    found = {}
    for key, ((ours,), turnouts, signals) in compared.items():
        published = {*turnouts, *signals}
        derived = {*(name.rstrip("ab") for name in ours.flank_points), *ours.flank_signals}
        if published != derived:
            found[key] = sorted(published - derived), sorted(derived - published)
    assert found == DIFFERENCES
