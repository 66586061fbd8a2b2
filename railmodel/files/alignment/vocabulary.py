"""The words of an alignment's headings, in English, Chinese and Japanese, and what each stands for.

A heading is cut into the longest known words. Each stands for one or more parts, so that
`Start Ch (m)`, `chainage_from_m` and `起點里程(m)` all come to the parts start and chainage.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from railmodel.files.quantities import (
    DURATION,
    GRADIENT,
    LENGTH,
    MILES_CHAINS,
    SPEED,
    normalise,
    squeeze,
)

# A hyphen joins the words of a phrase, which also matches with spaces, dots or nothing between.
# The words under "" add nothing to a heading.
_WORDS = {
    "chainage": "chainage ch chain chge chng chg position pos location mileage kilometrage kp pk "
    "km-post kilometre-post kilometer-post kilometre-point kilopost milepost stationing "
    "cumulative cum cumulative-distance cum-distance cum-dist accumulated-distance "
    "distance-from-start distance-from-origin 里程 里程标 里程標 公里标 公里標 桩号 樁號 位置 "
    "キロ程 粁程 キロポスト 累计 累計 累计距离 累計距離 累積距離 追加距離",
    "start": "from start starting begin beginning beg fr commencement 起 起点 起點 起始 始点 始點 "
    "开始 開始 始端 始 自 から 起点方",
    "end": "to end ending finish until 终 終 终点 終点 終點 终止 終止 结束 結束 終了 終端 止 迄 "
    "訖 讫 至 まで 終点方",
    "curve start": "ts pc bc tc btc zh zy 直缓 直緩 直圆 直圓",
    "curve end": "st pt ec ct etc hz yz 缓直 緩直 圆直 圓直",
    "length": "length len lgth l 长 長 长度 長度 長さ 延長 延长 全长 全長",
    "distance": "distance dist 距离 距離",
    "spacing": "spacing inter-station interstation inter-distance from-previous from-prev to-next "
    "间距 間距 站距 駅間 区间长度 區間長度",
    "station": "station stn sta 站 车站 車站 駅 停車場 停留場",
    "platform": "platform 站台 月台 月臺 有效站台 ホーム",
    "stop": "stop stopping 停车 停車 停站 停止 停靠",
    "centre": "centre center centre-line center-line cl c/l mid middle 中心 中心线 中心線",
    "name": "name 名 名称 名稱",
    "dwell": "dwell",
    "time": "time 时间 時間 時分 时分",
    "limit": "limit speed spd lim v vmax velocity psr mps restriction 限速 速限 速度 制限 限制 "
    "时速 時速 速率 linespeed",
    "gradient": "gradient grade grad gradt slope incline inclination i 坡 坡度 坡率 纵坡 縱坡 "
    "坡段 坡道 勾配 こう配 こうばい",
    "radius": "radius radii rad r 半径 半徑",
    "curve": "curve curvature horizontal horiz 曲线 曲線 平曲线 平曲線 曲率 弯道 彎道 カーブ 平面",
    "tunnel": "tunnel 隧道 トンネル",
    "factor": "factor coefficient coeff 系数 係数 係數",
    "air": "air drag 空气 空氣 空気 空气阻力 空氣阻力 空気抵抗",
    "level": "level lvl elevation elev el height altitude rl tor top-of-rail 高程 标高 標高 高度 "
    "高さ 轨面高 軌面高 施工基面高 レール面高 レールレベル 計画高",
    "difference": "difference diff change 差",
    "level difference": "高差 高低差",
    "pvi": "pvi vpi vip ipv point-of-vertical-intersection vertical-intersection vertical-ip "
    "grade-change gradient-change change-of-grade change-of-gradient 变坡 變坡 勾配変更 勾配変化",
    "ip": "ip pi jd intersection point-of-intersection 交点 交點",
    "rise": "rise rising uphill upgrade ascending ascent climb 上坡 升坡 升",
    "fall": "fall falling downhill downgrade descending descent 下坡 降坡 降",
    "up": "up 上 上り",
    "down": "down dn 下 下り",
    "up down": "u/d",
    "sense": "sense sign r/f +/- ± 坡向 坡型 坡别 坡別 符号 符號 正负 正負 上下坡 升降坡",
    "direction": "direction dir dirn l/r 方向 向き 别 別",
    "type": "type kind category class 类型 類型 类别 類別 種別 種類 种类 形式 型式 区分 性质 性質",
    "track": "track road bound running-direction travel-direction direction-of-travel 线别 線別 "
    "行别 行別 股道 上下行 上下線 左右线 左右線 运行方向 運行方向 行车方向 行車方向",
    "line": "line 线 線 线路 線路 路線",
    "break": "equation eqn break chain-break broken-chain 断链 斷鏈 斷鍊 ブレーキ 長短鏈 长短链 "
    "长/短链",
    "long": "long long-chain 长链 長鏈 長鍊 重キロ 重複キロ",
    "short": "short short-chain 短链 短鏈 短鍊 断キロ 欠キロ",
    "back": "back bk before behind incoming 前 断前 斷前",
    "ahead": "ahead ah ahd after forward out outgoing 后 後 断后 斷後",
    "in": "in",
    "number": "no nr num number # id ref reference item index idx row seq sequence serial sl sr "
    "s/n sno code 序号 序號 序 编号 編號 号 號 番号 項次 项次 項番 連番 代码 代碼 コード",
    "note": "remark rem note comment description desc memo drawing dwg sheet source date revision "
    "rev status author surveyor surveyed checked by structure label abbreviation abbr interchange "
    "drawn prepared approved reason 备注 備註 備注 備考 说明 說明 附注 附註 注 註 注記 摘要 記事 "
    "メモ 图号 圖號 日期 换乘 構造",
    "detail": "cant superelevation super-elevation deficiency transition spiral clothoid ls "
    "bearing azimuth tangent hand side turn easting northing latitude longitude lat lon "
    "coordinate gauge widening width depth ground k-value 超高 欠超高 カント スラック 缓和 緩和 "
    "转向 轉向 偏向 切线 切線 接線 外矢距 外距 坐标 座標 地面 地盤 埋深 加宽 加寬",
    "angle": "angle deflection 偏角 转角 轉角 交角",
    "circular": "circular arc sc cs bcc ecc hy yh 圆曲线 圓曲線 円曲線 缓圆 緩圓 圆缓 圓緩",
    "vertical": "vertical vert vc vcl lvc 竖 豎 竖曲线 豎曲線 縦曲線 縱曲線",
    "left": "left 左",
    "right": "right 右",
    "track:up": "up-line up-track up-road up-direction 上行 上り線",
    "track:down": "down-line down-track down-road down-direction dn-line 下行 下り線",
    "track:left": "left-line left-track 左线 左線",
    "track:right": "right-line right-track 右线 右線",
    "track:eastbound": "eastbound eb 東行 东行",
    "track:westbound": "westbound wb 西行",
    "track:northbound": "northbound nb 北行 北上",
    "track:southbound": "southbound sb 南行 南下",
    "track:inbound": "inbound",
    "track:outbound": "outbound",
    "track:inner": "inner 内回り 内环 內環",
    "track:outer": "outer 外回り 外环 外環",
    "section": "section segment point 区间 區間 区段 區段 点 點",
    "": "of the at and or per value val max maximum permissible permitted allowed allowable civil "
    "design designed proposed permanent operating rail formation reduced total overall table "
    "english en chinese k+m km+m aod od pd msl amsl asl 営業 值 値 最高 最大 允许 允許 容許 許容 "
    "设计 設計 土建 轨面 軌面 轨顶 軌頂 通过 通過 運転 运行 運行 行车 行車 中文 英文 表 の 地点 "
    "单位 單位 単位 縦断 纵向 縱向",
}
_PARTS = {squeeze(word): parts.split() for parts, words in _WORDS.items() for word in words.split()}
_UNITS = {unit for each in (LENGTH, SPEED, GRADIENT, DURATION) for unit in each.units}
_UNITS |= {"mm", "cm", "deg", "degrees", "°", "度"}  # of no column that is read
_ATOM = re.compile(r"[a-z]+|[0-9]+|[^\s._\-]")
_MOST_ATOMS = 8  # in one word
_OPENING, _CLOSING = "([【〔", ")]】〕"  # noqa: RUF001
# Units that would otherwise be cut into a known unit and a word for something else.
_COMPOUND_UNITS = (
    (
        r"(?<![a-z])(?:m|mi|mls?|miles?)(?:[ .&/+,:_-]|and)*(?:chs?|chns?|chains?)(?![a-z])",
        f" {MILES_CHAINS} ",
    ),
    (r"(?<![a-z])(?:ft|feet)(?:[ .&/+,:_-]|and)+ins?(?![a-z])", "ft inches"),
    (r"(?<![a-z])(?:ch|chain)[ .&/+,:_-]+(yd|yard|ft|feet)", r"chains \1"),
    (r"((?:radius|length|rad|^r|^l)[ _(\[]+)(?:ch|chain)(?![a-z])", r"\1chains"),
    (r"(long|short|broken) chains", r"\1 chain"),
)

_SLOPE = (
    r"(?:\b(?:(up|ris)|down|fall)(?:hill|grade|e|ing)?s?\b(?! line| track)"
    r"|(?:(上)|下)[坡り](?:勾配)?)"
)
_SIGN = r"(?:(positive|\+(?:ve)?(?! ?[0-9])|正(?![线線]))|negative|-ve|[负負])"
_LINK = r" ?(?:gradients? |grades? |values? )?(?:is |are |means? |for |[=:为為をがは]|表示)? ?"
_CONVENTION = re.compile(f"{_SLOPE}{_LINK}{_SIGN}|{_SIGN}{_LINK}{_SLOPE}")


@dataclass(frozen=True)
class Wording:
    """What a heading or a title is made of."""

    parts: frozenset[str]
    units: tuple[str, ...]
    unknown: tuple[str, ...]  # words outside brackets
    asides: tuple[str, ...]  # unknown words inside them

    @property
    def tracks(self) -> set[str]:
        return {part.removeprefix("track:") for part in self.parts if part.startswith("track:")}


@lru_cache(maxsize=4096)
def wording(text: str) -> Wording:
    plain = normalise(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text))
    for pattern, unit in _COMPOUND_UNITS:
        plain = re.sub(pattern, unit, plain)
    parts: set[str] = set()
    units, unknown, asides = list[str](), list[str](), list[str]()
    depth = 0
    for word in _cut(_ATOM.findall(plain)):
        depth += (word in _OPENING) - (word in _CLOSING)
        if word in _UNITS:
            units.append(word)
        elif word in _PARTS:
            parts.update(_PARTS[word])
        elif word.isalnum():
            (asides if depth > 0 else unknown).append(word)
    if positive := positive_sense(plain):
        parts -= {"rise", "fall", "up", "down"}
        parts |= {"fall"} if positive == "fall" else set()
        return Wording(frozenset(parts), tuple(units), tuple(unknown), ())
    return Wording(frozenset(parts), tuple(units), tuple(unknown), tuple(asides))


def positive_sense(text: str) -> Literal["rise", "fall"] | None:
    """Which way a positive gradient goes, if the text says so, as in "uphill is positive"."""
    found = _CONVENTION.search(normalise(text))
    if not found:
        return None
    is_up, is_positive = any(found.group(1, 2, 5, 6)), any(found.group(3, 4))
    return "rise" if is_up == is_positive else "fall"


def _cut(atoms: list[str]) -> Iterator[str]:
    """The longest known word at each place, or else one atom."""
    start = 0
    while start < len(atoms):
        for end in range(min(start + _MOST_ATOMS, len(atoms)), start, -1):
            word = "".join(atoms[start:end])
            singular = word.removesuffix("s") if len(word) > 3 and end == start + 1 else word
            if known := next((w for w in (word, singular) if w in _PARTS or w in _UNITS), None):
                break
        yield known or word
        start = end
