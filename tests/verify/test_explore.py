import inspect
from types import ModuleType

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hil.verify.explore import explore
from railmodel.junction import PATHS, Junction, lies_of
from trackside.interlocking import logic
from trackside.interlocking.table import build_route_table

STOPPING_S = 30


def with_route(kind, index, **changes):
    routes = [route.model_dump() for route in Junction(kind=kind).route_table()]
    routes[index].update(changes)
    return Junction(kind=kind, routes=routes)


def planted(sound, faulty):
    """The interlocking's own source with one change, as plain Python."""
    source, module = inspect.getsource(logic).replace("@kernel\n", ""), ModuleType("planted")
    assert source.count(sound) == 1
    exec(source.replace(sound, faulty), module.__dict__)
    return module


@pytest.mark.parametrize("kind", ["loop", pytest.param("terminal", marks=pytest.mark.long)])
def test_no_state_of_a_sound_junction_breaks_a_rule(kind):
    found = explore(Junction(kind=kind), STOPPING_S)
    assert (found.breach, found.history) == ("", ())
    assert found.states > 5000


def test_the_history_is_the_shortest_and_in_words():
    found = explore(Junction(kind="terminal", release_s=0), STOPPING_S)
    assert str(found) == (
        "points P1 are called reverse while the train to arrive at platform 1 may run onto P1T, "
        "after: (1) the route to arrive at platform 1 is requested; "
        "(2) a train comes within sight of the arrival signal; "
        "(3) the route to arrive at platform 1 is cancelled; "
        "(4) the route to arrive at platform 2 is requested"
    )


@pytest.mark.parametrize("kind", PATHS)
def test_a_release_that_ends_before_a_train_has_stopped_is_found(kind):
    found = explore(Junction(kind=kind, release_s=STOPPING_S - 1), STOPPING_S)
    assert "may run onto" in found.breach
    assert any("29 s release" in event for event in found.history)


def deep_if(departs, *values):
    """A train has to arrive before one can depart, so those searches are longer."""
    return pytest.param(*values, marks=[pytest.mark.long] * departs)


ROUTES = [(kind, index, path) for kind in PATHS for index, path in enumerate(PATHS[kind])]


@pytest.mark.parametrize(
    ("kind", "index", "missing"), [(k, i, name) for k, i, path in ROUTES for name in lies_of(path)]
)
def test_any_points_missing_from_any_route_are_found(kind, index, missing):
    points = {name: lie for name, lie in lies_of(PATHS[kind][index]).items() if name != missing}
    assert (
        f"points {missing} " in explore(with_route(kind, index, points=points), STOPPING_S).breach
    )


@pytest.mark.parametrize(
    ("index", "missing"),
    [deep_if(i > 1, i, s.section) for k, i, p in ROUTES if k == "terminal" for s in p.parts],
)
def test_any_section_missing_from_any_route_is_found(index, missing):
    sections = [s.section for s in PATHS["terminal"][index].parts if s.section != missing]
    assert explore(with_route("terminal", index, sections=sections), STOPPING_S).history


@pytest.mark.parametrize("index", [deep_if(index > 1, index) for index in range(4)])
def test_sections_in_the_wrong_order_are_found(index):
    sections = [part.section for part in reversed(PATHS["terminal"][index].parts)]
    found = explore(with_route("terminal", index, sections=sections), STOPPING_S)
    assert "stays locked behind the train" in found.breach


LOGIC_ERRORS = {
    "sections do not conflict": (
        "table.sections[route] & box.held_sections[other] | opposed",
        "opposed",
        "conflict at diamond",
    ),
    "no approach locking": (
        "return not field.approach_clear",
        "return False",
        "may run onto P1T",
    ),
    "no approach locking at a platform": (
        "return not field.platform_clear >> (route - PLATFORMS) & 1",
        "return False",
        "the train to depart",
    ),
    "a third of the release time": (
        "= table.release_s",
        "= table.release_s / 3",
        "may run onto",
    ),
    "timed release under a train": (
        " and box.held_sections[route] & ~field.clear == 0",
        "",
        "points P",
    ),
    "platform not proved clear": (" == 0) and platform_clear", " == 0)", "conflict at platform"),
    "points not detected": (
        "undetected & box.held_points[route] == 0",
        "True",
        "do not lie reverse",
    ),
    "detection proved only once": (
        "if detected and box.state[route] == SET and",
        "if box.state[route] == SET and",
        "are not detected",
    ),
    "departure released on entry": (
        "        box.state[route] = IN_USE\n",
        "        _free(box, route)\n",
        "points P",
    ),
    "no signal ever clears": ("box.proceed |= 1 << route", "pass", "no train can ever arrive"),
}


@pytest.mark.parametrize("error", [deep_if("platform" in e, e) for e in LOGIC_ERRORS])
def test_an_error_in_the_logic_is_found(error):
    sound, faulty, words = LOGIC_ERRORS[error]
    kind = "loop" if "ever" in words else "terminal"
    assert words in explore(Junction(kind=kind), STOPPING_S, planted(sound, faulty)).breach


def test_a_loop_that_gives_up_its_overlap_before_the_train_has_stopped_is_found():
    hasty = planted("if not arriving or field.berthed >> route & 1:", "if True:")
    assert "points P2 are called" in explore(Junction(kind="loop"), STOPPING_S, hasty).breach


@given(st.integers(0, 3), st.integers(0, 31), st.integers(0, 31), st.floats(1, 59))
def test_what_the_search_leaves_out_the_timer_counts_down_whatever_was_visited(
    route, visited, clear, passed_s
):
    table, box = build_route_table(Junction(kind="terminal")), logic.Interlocking.new()
    field = logic.FieldInputs.new(clear=31, platform_clear=3)
    logic.request_route(box, table, field, route)
    box.state[route], box.visited[route], field.clear = logic.IN_USE, visited, clear
    logic.cancel_route(box, table, field, route)
    logic.step_interlocking(box, table, field, passed_s)
    assert (box.state[route], box.timer_s[route]) == (logic.TIMING, 60 - passed_s)
    assert box.held_sections[route] == table.sections[route]
    logic.step_interlocking(box, table, field, 60 - passed_s)
    assert box.state[route] == (logic.TIMING if table.sections[route] & ~clear else logic.FREE)
