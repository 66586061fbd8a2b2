"""A user's route table, checked against the derived one."""

from dataclasses import replace

import pytest

from railmodel.files.layouts import load_network
from railmodel.network.graph import TrackGraph
from tests.network.networks import LOOP, loop_data, routes_of, row_named
from trackside.routes.comparison import compare_tables
from trackside.routes.derive import derive_routes
from trackside.routes.table import LIE_COLUMNS, NAME_COLUMNS, TableRoute, read_routes, write_routes


def failures(given, derived):
    table = [TableRoute(route, row) for row, route in enumerate(given, start=2)]
    return [(d.row, d.column, d.element) for d in compare_tables(table, derived) if d.fails]


def omissions(route):
    for column in (*LIE_COLUMNS, *NAME_COLUMNS):
        whole = getattr(route, column)
        for name in whole:
            rest = [each for each in whole if each != name]
            less = {each: whole[each] for each in rest} if column in LIE_COLUMNS else tuple(rest)
            yield column, name, replace(route, **{column: less})


@pytest.mark.parametrize("source", [LOOP, "eidsvoll"])
@pytest.mark.filterwarnings("ignore::railmodel.reading.InputWarning")
def test_any_one_omission_is_found_and_located(source, request):
    if source != LOOP:
        source = request.getfixturevalue("public_data") / "railml" / "eidsvoll.railml"
    derived, columns = derive_routes(TrackGraph(load_network(source))), set()
    assert failures(derived, derived) == []
    for index, route in enumerate(derived):
        for column, name, wrong in omissions(route):
            given = [*derived[:index], wrong, *derived[index + 1 :]]
            assert failures(given, derived) == [(index + 2, column, name)]
            columns.add(column)
    assert columns >= {*LIE_COLUMNS, *NAME_COLUMNS} - {"overlap_points"}


@pytest.mark.parametrize(
    ("change", "found"),
    [
        ({"points": {"P1": "reverse"}}, [(2, "points", "P1")]),
        ({"flank_points": {"P1": "reverse"}}, [(2, "flank_points", "P1")]),
        ({"sections": ("P1T", "Main/2", "1T")}, [(2, "sections", "")]),
        ({"exit": "D1"}, [(2, "exit", "D1")]),
        ({"flank_points": {"P9": "normal"}}, [(2, "flank_points", "P9")]),
        ({"flank_signals": ("D2", "d1")}, [(2, "flank_signals", "d1")]),
        ({"name": "A(M)", "flank_points": {"P3": "reverse"}}, []),
    ],
)
def test_a_wrong_row_fails_and_a_stricter_one_does_not(change, found):
    derived = routes_of(loop_data())
    assert failures([replace(derived["A-B1"], **change)], [*derived.values()]) == found


def test_an_extra_lock_may_not_oppose_a_route_that_can_be_set_with_it():
    derived = routes_of(loop_data())
    given = [replace(derived["A-B1"], flank_points={"P3": "normal"}), derived["B2-Buffer"]]
    assert failures(given, [*derived.values()]) == [(2, "flank_points", "P3")]


def test_one_route_listed_twice_must_conflict_with_itself():
    derived = routes_of(loop_data())
    twins = [replace(derived["A-B1"], name=name) for name in ("one", "two")]
    assert failures(twins, [*derived.values()]) == [
        (2, "conflicts", "two"),
        (3, "conflicts", "one"),
    ]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("name", ['P, "one"', "=1+1", "007", "-Wé R"])
def test_a_written_table_reads_back_whatever_the_names(tmp_path, suffix, name):
    data = loop_data()
    for table, old in ("points", "P1"), ("signals", "A"), ("sections", "1T"):
        row_named(data, table, old)["name"] = name
    derived = [*routes_of(data).values()]
    write_routes(derived, tmp_path / f"routes{suffix}")
    assert compare_tables(read_routes(tmp_path / f"routes{suffix}"), derived) == []


def test_the_command_fails_a_table_and_says_what_it_does_not_list(railhil, tmp_path):
    (path := tmp_path / "table.csv").write_text(
        "Route;Entry;Exit;Points;Sections;Overlap sections\nA(M);A;B1;P1 N;Main/2, P1T, 1T;P2T\n"
    )
    outcome = railhil("routes", LOOP, "--route-table", path, "--json")
    first, *unlisted = outcome.json["findings"]
    assert (outcome.status, outcome.json["verdict"]) == (1, "fail")
    assert (first["row"], first["column"], first["element"]) == (2, "flank_signals", "D2")
    assert [each["fails"] for each in unlisted] == [False] * 11
    assert "D2 is missing" in railhil("routes", LOOP, "--route-table", path).out


def test_a_table_that_cannot_be_read_gets_every_cause(railhil, tmp_path):
    (path := tmp_path / "table.csv").write_text(
        'route,entry,exit,points\nR,A,B1,P1\nR,A,,"P1 N, P1 R"\n'
    )
    outcome = railhil("routes", LOOP, "--route-table", path)
    causes = "needs its lie", "already in row 2", "exit: is empty", "both normal and reverse"
    assert (outcome.status, [cause for cause in causes if cause not in outcome.err]) == (2, [])
