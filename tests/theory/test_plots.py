import warnings
from xml.etree import ElementTree

import pytest

from raildesign.plots import inline_svg, plotting, save_plot
from railmodel.errors import InputError

NAMES = ["$x$", r"$\nonsense{$", "台北車站", "<script>alert(1)</script>", "A & B"]


def stations(names):
    with plotting(3) as (panel,):
        panel.set_xticks(range(len(names)), names)
        panel.set_title(names[0])
    return panel


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).findall(".//{*}text")]


def test_names_are_drawn_as_typed():
    with warnings.catch_warnings(action="error"):
        assert set(NAMES) <= set(texts(inline_svg(stations(NAMES))))


def test_control_characters_do_not_break_the_xml():
    assert "a b" in texts(inline_svg(stations(["a\x01b"])))


def test_the_same_plot_gives_the_same_bytes():
    assert inline_svg(stations(NAMES)) == inline_svg(stations(NAMES))


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml")])
def test_the_name_chooses_the_format(tmp_path, name, start):
    save_plot(stations(NAMES[:2]), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_an_unknown_format_is_refused_and_nothing_written(tmp_path):
    with pytest.raises(InputError, match=r"\.svg or \.png"):
        save_plot(stations(NAMES), tmp_path / "a.doc")
    assert not list(tmp_path.iterdir())
