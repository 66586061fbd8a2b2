"""Headings are known by their parts."""

import pytest

from railmodel.files.alignment.columns import read_heading
from tests.files.alignment.tables import BASE, HILL, LIMITS, curves_of, workbook

HEADINGS = {
    "station": "Station Name|Stn.|Name of Station|车站名称|站名|車站名稱|駅名|停車場名",
    "chainage": "Ch. (m)|Chainage in km|KP|Stop position|PVI Chainage|VIP ch|公里标(m)|里程/m|桩号"
    "|变坡点里程|キロ程|勾配変更点キロ程|Cumulative Distance (m)|km|PVI Station|Chainage (km+m)",
    "centre": "Centre line chainage|Platform Center Ch.|车站中心里程|有效站台中心里程|駅中心キロ程",
    "from": "Start Ch (m)|Ch. From|From km|StartChainage|chainage_from_m|Begin Sta.|Start of curve"
    "|起始公里标(m)|起點里程|坡段起点里程|ZH里程|始点キロ程|開始位置|曲線始点|BTC",
    "to": "End Ch (m)|To Chainage|km to|终点里程|迄點里程|訖點|止点里程|HZ|終点キロ程|終了位置",
    "length": "Length (m)|Len.|Grade length|Length of curve|坡长(m)|曲線長|延長(m)|长度",
    "limit": "Max. Speed (km/h)|Permissible speed|PSR (kph)|Vmax|Civil Speed Limit (mph)|km/h"
    "|Line speed|限速(km/h)|最高允许速度|速限（公里/小時）|制限速度|曲线限速|线路限速",  # noqa: RUF001
    "gradient": "Grad. (%)|Gradient (1 in N)|Gradient 1 in|Slope [‰]|Grade %|Rise/Fall (‰)|i (‰)"
    "|Gradient (‰) (+ up, - down)|坡度(‰)|纵坡/‰|設計坡度|坡度(‰)(上坡为正)|勾配(‰)|こう配",
    "falling gradient": "Fall (1 in)|下坡(‰)|Gradient (‰) (downhill positive)|坡度(下坡为正)",
    "sense": "Rise/Fall|R/F|Rise or Fall|Sense|Gradient direction|+/-|坡向|上坡/下坡|上下坡",
    "direction": "Direction|Up/Down|上り/下り|方向",
    "level": "Level (m)|RL|Rail Level|PVI Elevation (ft)|轨面标高(m)|变坡点高程|標高|施工基面高",
    "radius": "Radius (m)|R (m)|Curve Rad.|Radius of curvature|曲线半径(m)|曲率半徑|圆曲线半径",
    "dwell": "Dwell time (s)|Stop time|停站时间(s)|停車時間(秒)",
    "track": "Track|Line|Track No.|线别|線別",
    "back": "Back chainage|Ch. BK|断前里程",
    "note": "Remarks|Notes|Comments|Drawing No.|备注|備註|備考|Tunnel name",
    "number": "No.|S.No|Sl. No.|#|Item|Curve No.|序号|項次|番号|交点号",
    "detail": "Cant (mm)|Hand|Vertical curve radius (m)|超高(mm)|竖曲线半径|カント|Ground level",
}


@pytest.mark.parametrize(
    ("text", "column"), [(t, name) for name, texts in HEADINGS.items() for t in texts.split("|")]
)
def test_a_heading_names_its_column(text, column):
    heading = read_heading(text)
    assert heading.column.name == column
    assert heading.unit is None or heading.column.dimension.knows(heading.unit)


@pytest.mark.parametrize(
    "text",
    ["Average speed", "Transition speed", "Ground slope", "No. (m)"],
)
def test_a_doubtful_heading_is_not_guessed(text):
    assert read_heading(text) is None


@pytest.mark.parametrize(
    "header",
    [
        "Chainage (m),,Gradient\nFrom,To,(‰)",
        "里程,,坡度(‰)\n起点(m),终点(m),",
        "起点里程(m),终点里程(m),坡度(‰)\nFrom,To,Gradient",
        "Gradient table\nFrom,To,Gradient\nm,m,‰",
    ],
)
def test_a_header_may_fill_two_rows(read, header):
    assert read(f"{BASE}{header}\n0,1000,25\n1000,2000,-10\n").gradient_spans() == HILL


def test_a_designers_workbook_loads_as_it_comes(read):
    sheets = {
        "封面": "某市轨道交通1号线\n版本:,3",
        "车站表": "车站表\n序号,车站名称,英文站名,中心里程,站间距(m),车站形式,备注\n"
        "1,东门,East Gate,YDK0+000,,地下,起点站\n2,西湖,West Lake,YDK2+000,2000,高架,",
        "坡度表": "序号,起点里程,终点里程,坡长(m),坡度(‰),坡向,竖曲线半径(m)\n"
        "1,YDK0+000,YDK1+000,1000,25,上坡,3000\n2,YDK1+000,YDK2+000,1000,10,下坡,5000",
        "曲线表": "交点号,ZH里程,HZ里程,偏角,左/右,曲线半径(m),缓和曲线长(m),曲线长(m),超高(mm)\n"
        "JD1,YDK0+300,YDK0+520.5,12°30′,左,400,60,220.5,120",  # noqa: RUF001
        "限速表": "起点里程,终点里程,限速(km/h)\nYDK0+000,YDK2+000,80",
    }
    line = read(workbook(sheets))
    assert [(s.name, s.stop_m) for s in line.stations] == [("东门", 0), ("西湖", 2000)]
    assert (line.gradient_spans(), curves_of(line)) == (HILL, [(300, 520.5, 400)])


def test_an_american_station_is_a_chainage(read):
    line = read(BASE + "Station,Elevation\n0+00,100\n70+00,170\n", length_unit="ft")
    assert line.gradient_spans() == [(0, pytest.approx(7000 * 0.3048), pytest.approx(10))]


def test_the_stations_at_a_sections_ends_are_only_its_label(read):
    table = "From station,To station,From (m),To (m),Gradient (‰)\nA,B,0,2000,-5\n"
    assert read(BASE + table).gradient_spans() == [(0, 2000, -5)]


def test_a_table_without_rows_is_no_part_of_its_neighbours(read):
    empty = "From (m),To (m),Radius (m)\n"
    text = LIMITS.strip() + "\n" + empty + "Station,Chainage (m)\nA,0\nB,2000\n"
    assert read(text).stops_m == [0, 2000]


def test_stop_may_head_the_names(read):
    assert read("Stop,km\nA,0\nB,2\n\n" + LIMITS).stops_m == [0, 2000]
