import ctypes
import subprocess

import pytest

from railmodel.braking import Braking, safe_braking_distance
from tests.firmware.workshop import require


def test_exporting_again_keeps_edits_and_renews_the_commissioning(railhil, metro, tmp_path):
    folder = tmp_path / "new" / "firmware"
    first = railhil("firmware", "export", folder, "--json").json
    assert (first["blocks"], first["kept"]) == (17, [])
    assert sorted(first["written"]) == sorted(
        path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()
    )
    (folder / "onboard" / "ato.c").write_bytes(b"/* caf\xe9 */")

    again = railhil("firmware", "export", folder, "--plan", metro.plan, "--json")
    assert again.json["kept"] == ["onboard/ato.c"]
    assert "ato.c differs" in again.err
    assert (folder / "onboard" / "ato.c").read_bytes() == b"/* caf\xe9 */"
    assert f"block_count = {len(metro.layout.blocks)}," in (folder / "config/site.c").read_text()


def test_every_obstacle_is_named_before_anything_is_written(railhil, tmp_path):
    (tmp_path / "config").mkdir()
    (tmp_path / "config" / "train.c").write_text("/* my own train */")
    (tmp_path / "wire").write_text("")
    (tmp_path / "Makefile").mkdir()
    before = set(tmp_path.rglob("*"))
    outcome = railhil("firmware", "export", tmp_path)
    assert outcome.status == 2
    for cause in ("train.c: was not generated", "wire: is not a folder", "Makefile: is a folder"):
        assert cause in outcome.err
    assert set(tmp_path.rglob("*")) == before


def test_a_bad_plan_leaves_no_folder(railhil, tmp_path):
    outcome = railhil("firmware", "export", tmp_path / "firmware", "--plan", "example:c371")
    assert outcome.status == 2
    assert not (tmp_path / "firmware").exists()


@pytest.mark.long
@pytest.mark.parametrize("unit", ["onboard", "encoder"])
def test_a_cortex_m3_image_has_no_heap_and_no_double_precision(published, unit):
    image = published.qemu(unit)[-1]
    symbols = subprocess.check_output(["arm-none-eabi-nm", image], text=True).split()
    assert "run_unit" in symbols
    assert not {"malloc", "_malloc_r", "_sbrk", "__aeabi_dmul"} & set(symbols)


@pytest.fixture(scope="module")
def braking_distance(published):
    require("cc")
    library = published.folder / "physics.so"
    build = ["cc", "-shared", "-fPIC", "-I.", "onboard/physics.c", "-lm", "-o", library]
    subprocess.run(build, cwd=published.folder, check=True)
    function = ctypes.CDLL(library).safe_braking_distance
    function.restype = ctypes.c_float
    return lambda design, *rest: function((ctypes.c_float * 4)(*design), *map(ctypes.c_float, rest))


@pytest.mark.parametrize(("v", "w"), [(22.2, 0), (22.2, 18), (7, 6.9), (40, 10)])
def test_the_safe_braking_distance_is_the_closed_form(braking_distance, v, w):
    exact_m = (v**2 - w**2) / 2 + 4 * v + w / 2 + 3.708
    assert braking_distance(Braking(), v, w, 0) == pytest.approx(exact_m, abs=0.002)


@pytest.mark.parametrize(("v", "w", "fall"), [(20, 10, 35), (20, 19.9, 0), (3, 0, 10)])
def test_the_safe_braking_distance_is_what_blocks_are_sized_for(braking_distance, v, w, fall):
    design = Braking(0.3, 0.9, 0.7, 1.4)
    sized_m = safe_braking_distance(float(v), float(w), design, -float(fall))
    assert braking_distance(design, v, w, fall * 0.0098) == pytest.approx(sized_m, abs=0.002)
