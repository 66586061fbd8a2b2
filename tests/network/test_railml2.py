"""railML 2: two public stations, and a small file that has each kind of element."""

import re

import pytest

from railmodel.errors import InputError
from railmodel.files.layouts import load_network
from railmodel.reading import recording_warnings
from tests.network.networks import routes_of

pytestmark = pytest.mark.filterwarnings("ignore::railmodel.reading.InputWarning")
SMALL = """<railml><infrastructure><tracks>
<track id="m" name="Main"><trackTopology>
 <trackBegin pos="0" absPos="5000"><openEnd id="w"/></trackBegin>
 <trackEnd pos="900" absPos="5900"><openEnd id="e"/></trackEnd>
 <connections><crossing id="x" pos="500" type="doubleSwitchCrossing">
  <connection id="x1" ref="n1" orientation="incoming"/>
  <connection id="x2" ref="s1" orientation="outgoing"/></crossing></connections></trackTopology>
 <trackElements><speedChanges>
  <speedChange pos="0" dir="up" vMax="80"/><speedChange pos="600" dir="up" vMax="100"/>
  <speedChange pos="900" dir="down" vMax="90"/><speedChange pos="200" dir="down" vMax="60"/>
 </speedChanges><gradientChanges><gradientChange pos="100" slope="-12"/></gradientChanges>
 <radiusChanges><radiusChange pos="50" radius="-400"/><radiusChange pos="90" radius="0"/>
 </radiusChanges><platformEdges><platformEdge id="p" pos="100" length="150"/></platformEdges>
 <bridges><bridge id="b" pos="5"/></bridges></trackElements>
 <ocsElements><signals><signal id="s" name="A" pos="700" dir="down" type="combined"/>
  <signal id="v" pos="800" dir="down" type="distant"/></signals></ocsElements></track>
<track id="n"><trackTopology><trackBegin pos="0"><connection id="n1" ref="x1"/></trackBegin>
 <trackEnd pos="70"><openEnd id="north"/></trackEnd></trackTopology></track>
<track id="so"><trackTopology><trackBegin pos="0"><connection id="s1" ref="x2"/></trackBegin>
 <trackEnd pos="80"><bufferStop id="south"/></trackEnd></trackTopology></track>
</tracks></infrastructure></railml>"""


@pytest.fixture
def load(tmp_path):
    def load_text(text):
        (tmp_path / "layout.xml").write_text(text)
        return load_network(tmp_path / "layout.xml")

    return load_text


@pytest.mark.parametrize(
    ("name", "counts"),
    [  # n joints make n + 1 sections, less one for each loop: Eidsvoll has 11 − 8 + 1 of those
        ("eidsvoll", {"tracks": 8, "points": 11, "signals": 14, "joints": 32, "sections": 29}),
        ("weert", {"tracks": 34, "points": 33, "signals": 0, "joints": 0, "sections": 1}),
    ],
)
def test_a_public_station_imports_and_has_the_same_routes_after(
    railhil, public_data, tmp_path, name, counts
):
    source, output = public_data / "railml" / f"{name}.railml", tmp_path / "network.yaml"
    assert counts.items() <= railhil("import", source, "-o", output, "--json").json.items()
    assert railhil("routes", output, "--json").json == railhil("routes", source, "--json").json


def test_repeated_names_give_way_to_ids(railhil, public_data):
    routes = railhil("routes", public_data / "railml" / "eidsvoll.railml", "--json").json["routes"]
    assert {(r["exit"], *r["points"].items()) for r in routes if r["entry"] == "sig0"} == {
        ("sig3", ("sw0", "normal")),
        ("sig6", ("sw0", "reverse"), ("sw4", "normal")),
        ("sig8", ("sw0", "reverse"), ("sw4", "reverse"), ("sw9", "normal")),
    }


def test_alignment_and_equipment_stay_at_their_chainage(load):
    with recording_warnings() as unused:
        network = load(SMALL)
    main, (signal,), (platform,) = network.tracks[0], network.signals, network.platforms
    assert [(e.from_m, e.limit_kmh) for e in main.limits] == [(5000, 60), (5200, 80), (5600, 90)]
    assert [(e.from_m, e.gradient_permille) for e in main.gradients] == [(5100, -12)]
    assert [(e.from_m, e.to_m, e.radius_m) for e in main.curves] == [(5050, 5090, 400)]
    assert (signal.name, signal.at_m, signal.facing) == ("A", 5700, "down")
    assert (platform.from_m, platform.to_m) == (5100, 5250)
    assert [text.partition("not used: ")[2] for text in unused] == [
        "all but the lowest limit at a place",
        "<bridge>",
        "a signal of type distant",
    ]


@pytest.mark.parametrize(
    ("kind", "turns"),
    [("doubleSwitchCrossing", {"w-south", "north-e", "A-north"}), ("simpleCrossing", set())],
)
def test_the_ways_over_a_crossing(load, kind, turns):
    routes = routes_of(load(SMALL.replace("doubleSwitchCrossing", kind)).model_dump())
    assert set(routes) == {"w-e", "e-A", "A-w", "north-south"} | turns


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('pos="700"', 'pos="7OO"', "line 15, signal s: pos must be a number, not '7OO'"),
        ('pos="700"', 'pos="1700"', "line 15, signal s: 6700 m is off track Main"),
        ('ref="n1"', 'ref="n9"', "line 6, connection x1: ref 'n9' is not a connection"),
        ('<openEnd id="e"/>', "", "line 2, track m: the end of track Main is loose"),
        ("</tracks>", "", "line 21: is not well-formed XML"),
        ("<railml>", "<!DOCTYPE railml><railml>", "has a DOCTYPE"),
    ],
)
def test_a_fault_is_told_at_its_line(load, old, new, said):
    with pytest.raises(InputError, match=re.escape(said)):
        load(SMALL.replace(old, new))


def test_no_missing_or_garbled_attribute_crashes_the_reader(load):
    outcomes = set()
    for found in re.finditer(r' (\w+)="[^"]*"', SMALL):
        for new in "", f' {found[1]}="nan"', f' {found[1]}="-1e300"':
            try:
                outcomes.add(len(load(SMALL[: found.start()] + new + SMALL[found.end() :]).tracks))
            except InputError:
                outcomes.add("refused")
    assert outcomes == {3, "refused"}
