import pytest

from railmodel.files import InputWarning, read_text

pytestmark = pytest.mark.filterwarnings("error")


def as_yaml(names):
    rows = "".join(f"  - {{name: {name}, stop_m: {900 * i}}}\n" for i, name in enumerate(names))
    return f"stations:\n{rows}limits: [{{from_m: 0, limit_kmh: 80}}]\n"


def as_csv(names):
    rows = "".join(f"{name},{900 * i}\n" for i, name in enumerate(names))
    return f"Station,Chainage (m)\n{rows}From (m),Limit (km/h)\n0,80\n"


def names_of(line):
    return [station.name for station in line.stations]


@pytest.mark.parametrize("form", [as_yaml, as_csv])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_unicode(read, form, mark, encoding):
    names = ["Zürich", "台北車站"]
    assert names_of(read((mark + form(names)).encode(encoding))) == names


@pytest.mark.parametrize("form", [as_yaml, as_csv])
@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "Zürich Genève"),
        ("cp1252", "Châtelet Opéra École Bastille"),
        ("cp1252", "Östermalmstorg Mörby Hägersten"),
        ("big5", "台北車站 中山 雙連"),
        ("big5", "新店 七張 大坪林 景美"),
        ("big5", "許厝 成功 忠孝復興"),  # second bytes that are backslashes
        ("gbk", "宋家庄 肖村 小红门 旧宫 亦庄桥"),
        ("gbk", "西直门 车公庄 阜成门 复兴门"),
        ("gbk", "宋家庄 小红门 Genève"),
        ("shift-jis", "渋谷 表参道 銀座"),
        ("shift-jis", "みなとみらい 横浜"),
    ],
)
def test_a_code_page_is_recognised_and_named(read, form, encoding, names):
    content = form(names.split()).encode(encoding)
    with pytest.warns(InputWarning, match=f"read as {encoding} .*--encoding"):
        assert names_of(read(content)) == names.split()
    assert names_of(read(content, encoding=encoding)) == names.split()


def test_a_code_page_that_cannot_be_told_is_refused_with_both_readings(read, refusal):
    content = as_csv(["北京", "南京"]).encode("gbk")
    (problem,) = refusal(content)
    assert problem.startswith("line 2: the encoding cannot be told: it could be big5 (")
    assert "gbk (北京 南京); give --encoding" in problem
    assert names_of(read(content, encoding="gbk")) == ["北京", "南京"]


def test_the_option_leaves_unicode_files_alone(read):
    assert read("Zürich".encode(), read_text, encoding="big5") == "Zürich"


def test_a_wrong_option_or_a_damaged_file_is_refused_by_line(refusal):
    assert refusal(b"a\nZ\xfc\n", read_text, encoding="big5")[0].startswith("line 2: is not big5")
    damaged = "台北車站 中山\n".encode() + b"\xff"
    assert refusal(damaged, read_text)[0].startswith("line 2: is not utf-8")
