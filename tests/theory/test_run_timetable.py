PLAN = "example:two-stations-published"


def test_the_bench_keeps_the_timetable_made_for_its_plan(railhil, tmp_path):
    saved, plot = tmp_path / "timetable.csv", tmp_path / "run.svg"
    assert railhil("timetable", PLAN, "--trains", 3, "--csv", saved).status == 0
    following = ["run", PLAN, "--fast", "--timetable", saved, "--punctual", 3]
    ran = railhil(*following, "--json", "--plot", plot).json
    assert (ran["verdict"], ran["punctuality"]["punctual_percent"]) == ("pass", 100)
    assert [train["restricted_s"] for train in ran["trains"]] == [0, 0, 0]
    assert "Train diagram" in plot.read_text()
    assert "Punctuality within 3 s" in railhil(*following).out
    assert railhil(*following, "--trains", 2).status == 2
