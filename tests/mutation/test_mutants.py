"""Making, naming and drawing mutants."""

from collections import Counter
from itertools import islice

import pytest

from mutation import ROOT
from mutation.generate import mutants_of
from mutation.sample import draw, in_order, patch_of
from mutation.targets import FILES
from mutation.workshop import BuildError

pytestmark = pytest.mark.usefixtures("library")

FILE = "onboard/atp.c"
SOURCE = "int f(int a)\n{\n    return a + 1;\n}\n"


def names(source, file=FILE):
    return {mutant.id for mutant in mutants_of(file, source)}


@pytest.fixture(scope="module")
def candidates(library):
    sources = {file: (ROOT / "firmware_stubs" / file).read_text("utf-8") for file in FILES}
    return [mutant for file, source in sources.items() for mutant in mutants_of(file, source)]


def test_an_id_lasts_when_its_line_is_moved_indented_or_commented_on():
    edited = "/* 1 + 1\n * is 2 */\n\n" + SOURCE.replace("a + 1;", "  a + 1; /* a < 3 */")
    assert names(edited) == names(SOURCE) != set()


def test_an_id_depends_on_the_file_and_on_the_line():
    assert not names(SOURCE) & names(SOURCE, "onboard/ceiling.c")
    assert not names("return a + 1;\n") & names("return a + 2;\n")


def test_lines_that_read_the_same_have_their_own_ids():
    assert len(names("a += 1;\na += 1;\n")) == 2 * len(names("a += 1;\n"))


def test_a_mutant_changes_its_own_line_and_no_other():
    mutant = next(m for m in mutants_of(FILE, SOURCE) if m.new == "return a - 1;")
    assert mutant.applied_to(SOURCE) == "int f(int a)\n{\nreturn a - 1;\n}\n"


def test_arguments_are_swapped_only_where_their_order_matters():
    def swaps(call):
        return any("b,a" in mutant.new for mutant in mutants_of(FILE, f"x = {call}(a, b);\n"))

    assert (swaps("remainderf"), swaps("fminf")) == (True, False)


def test_only_the_braking_functions_of_the_physics_are_mutated(candidates):
    lines = " ".join(mutant.old for mutant in candidates if mutant.file == "onboard/physics.c")
    assert ("lag_ms" in lines, "effort_ms2" in lines) == (True, False)


def test_a_sample_is_spread_over_areas_and_operators(candidates):
    sample = list(islice(in_order(candidates, 0, lambda _: True), 360))
    areas = {"ATP": 120, "odometry": 65, "door logic": 60, "wire": 80, "encoder": 35}
    assert Counter(mutant.area for mutant in sample) == areas
    assert max(Counter(mutant.operator for mutant in sample).values()) < 360 / 5


def test_a_sample_depends_on_its_seed_and_not_on_the_order_of_lines(candidates):
    def sample(mutants, seed):
        return list(islice(in_order(mutants, seed, lambda _: True), 20))

    assert sample(candidates, 0) == sample(candidates[::-1], 0) != sample(candidates, 1)


@pytest.mark.long
def test_a_small_sample_starts_a_larger_one_and_all_its_code_differs(workshop):
    sample = draw(workshop, 5, 0)
    assert draw(workshop, 2, 0) == sample[:2]
    patches = [patch_of(workshop, mutant) for mutant in sample]
    sound = {workshop.fingerprint({m.file: workshop.source(m.file)}) for m in sample}
    assert len({workshop.fingerprint(patch) for patch in patches} - sound) == 5


def test_a_header_is_judged_by_the_code_of_the_files_that_include_it(workshop):
    def fingerprint(new):
        source = workshop.source("onboard/inputs.h")
        return workshop.fingerprint({"onboard/inputs.h": source.replace("block != 0", new)})

    assert fingerprint("block != 0") == fingerprint("block != (1-1)") != fingerprint("block != 1")
    with pytest.raises(BuildError, match="error"):
        fingerprint("block !=")
