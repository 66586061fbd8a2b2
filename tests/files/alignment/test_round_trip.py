"""A random line, written in random accepted forms, reads back unchanged or is refused."""

import random
import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railmodel.errors import InputError
from railmodel.files import ReadOptions, load_line, reading
from tests.files.alignment.tables import curves_of, workbook

WORDS = {
    "station": ("Station", "Stn Name", "车站名称", "車站", "駅名"),
    "chainage": ("Chainage", "Ch.", "里程", "キロ程"),
    "from": ("From", "Start Ch", "Chainage from", "起点里程", "起點", "始点キロ程"),
    "to": ("To", "End Ch", "Chainage to", "终点里程", "迄點", "終点キロ程"),
    "length": ("Length", "长度", "延長"),
    "limit": ("Limit", "Max. speed", "限速", "速限", "制限速度"),
    "gradient": ("Gradient", "Grad.", "坡度", "勾配"),
    "sense": ("Rise/Fall", "Sense", "坡向"),
    "level": ("Level", "Elevation", "轨面标高", "標高"),
    "radius": ("Radius", "曲线半径", "曲線半徑"),
    "track": ("Track", "线别"),
    "back": ("Back chainage", "断前里程"),
    "ahead": ("Ahead chainage", "断后里程"),
    "number": ("No.", "序号", "番号"),
    "note": ("Remarks", "备注", "備考"),
}
SENSES = (("Rise", "Fall"), ("R", "F"), ("Up", "Down"), ("上坡", "下坡"), ("上り", "下り"), "+-")
POSITIONS = (
    (" (m)", str),
    (" (km)", lambda m: str(m / 1000)),
    ("", lambda m: f"K{m // 1000}+{m % 1000:03}"),
    ("", lambda m: f"{m // 1000}K+{m % 1000:03}"),
    ("", lambda m: f"{m // 1000}k{m % 1000:03}m"),
)


@dataclass
class Truth:
    """A line by true distance from its lowest chainage."""

    stops: list[int]
    limits: list[tuple[int, int, int]]
    gradients: list[tuple[int, int, int]]
    curves: list[tuple[int, int, int, int]]  # with the speed over each
    break_m: int
    skipped_m: int  # by a short chain at `break_m`; negative for a long chain

    def chainage(self, x):
        return x + self.skipped_m * (x > self.break_m)

    def limit_at(self, x):
        speeds = (*self.limits, *((a, b, kmh) for a, b, _, kmh in self.curves))
        return min(kmh for a, b, kmh in speeds if a <= x < b)


def random_line(chance):
    length = chance.randrange(20, 60) * 100

    def cuts(most):  # every 100 m, so that none lies in a chain break
        return sorted(chance.sample(range(100, length, 100), chance.randint(0, most)))

    def sections(values):
        return [(a, b, chance.choice(values)) for a, b in pairwise([0, *cuts(3), length])]

    ends = cuts(6)
    curves = [
        (a, b, chance.randrange(150, 900), chance.randrange(30, 100))
        for a, b in zip(ends[::2], ends[1::2], strict=False)
    ]
    slopes = (-40, -25, -10, -2, 0, 1, 2, 5, 20, 25)
    break_m, skipped_m = chance.randrange(0, length, 100) + 50, chance.choice([0, 0, 30, -20])
    stops = [0, *cuts(2), length]
    return Truth(stops, sections(range(40, 100)), sections(slopes), curves, break_m, skipped_m)


class Writer:
    """Makes tables, each a list of columns, each a heading and its cells."""

    def __init__(self, truth, chance):
        self.truth, self.chance = truth, chance
        self.has_tracks = chance.random() < 0.3

    def tables(self):
        truth, chance = self.truth, self.chance
        stops = list(enumerate(truth.stops))[:: chance.choice([1, -1])]
        names = self.column("station", [f"Halt {index}" for index, _ in stops])
        tables = [[names, self.positions("chainage", [x for _, x in stops])]]
        rows, columns = self.sections(truth.limits, may_be_open=True)
        tables.append([*columns, self.speeds([row[2] for row in rows])])
        tables.append(self.levels() if chance.random() < 0.25 else self.gradients())
        if truth.curves:
            tables.append(self.curves())
        if truth.skipped_m:
            sides = {"back": truth.break_m, "ahead": truth.break_m + truth.skipped_m}
            tables.append([self.column(side, [x], " (m)") for side, x in sides.items()])
        for table in tables:
            count = len(table[0]) - 1
            if chance.random() < 0.3:
                table.append(self.column("note", ["as built"] * count))
            chance.shuffle(table)
            if chance.random() < 0.3:
                table.insert(0, self.column("number", range(1, count + 1)))
        chance.shuffle(tables)
        return tables

    def column(self, name, cells, unit=""):
        return [self.chance.choice(WORDS[name]) + unit, *map(str, cells)]

    def positions(self, name, distances):
        unit, write = self.chance.choice(POSITIONS)
        return self.column(name, [write(self.truth.chainage(x)) for x in distances], unit)

    def speeds(self, kmh):
        unit, size = self.chance.choice([(" (km/h)", 1), (" (mph)", 1.609344), (" m/s", 3.6)])
        return self.column("limit", [each / size for each in kmh], unit)

    def sections(self, rows, may_be_open=False):
        """The rows as listed, perhaps from the far end, and the columns that place them."""
        if self.chance.random() < 0.3:
            rows = [(b, a, *rest) for a, b, *rest in reversed(rows)]
        may_be_open &= rows[0][2] != 0  # a first 0 could also mark the end of a backward list
        forms = ["to", "to length", *["length", ""] * may_be_open]
        form = self.chance.choice(forms)
        columns = [self.positions("from", [row[0] for row in rows])]
        if "to" in form:
            columns.append(self.positions("to", [row[1] for row in rows]))
        if "length" in form:
            columns.append(self.column("length", [abs(b - a) for a, b, *_ in rows], " (m)"))
        return rows, columns

    def gradients(self):
        rows, columns = self.sections(self.truth.gradients, may_be_open=True)
        slopes = [slope if a < b else -slope for a, b, slope in rows]
        if self.chance.random() < 0.5:
            rise, fall = self.chance.choice(SENSES)
            columns.append(self.column("sense", [fall if s < 0 else rise for s in slopes]))
            slopes = map(abs, slopes)
        forms = {" (‰)": int, " (%)": lambda s: s / 10, " (1 in N)": lambda s: s and 1000 / s}
        unit = self.chance.choice(list(forms))
        return [*columns, self.column("gradient", map(forms[unit], slopes), unit)]

    def levels(self):
        points = [(0, 100.0)]
        for a, b, slope in self.truth.gradients:
            points.append((b, round(points[-1][1] + (b - a) * slope / 1000, 3)))
        xs, heights = zip(*points[:: self.chance.choice([1, -1])], strict=True)
        return [self.positions("chainage", xs), self.column("level", heights, " (m)")]

    def curves(self):
        other = [(self.truth.stops[-1], self.truth.stops[-1] + 100, 99, 20)] * self.has_tracks
        rows, columns = self.sections(self.truth.curves + other)
        if self.has_tracks:
            columns.append(self.column("track", ["Down" if r[2] == 99 else "Up" for r in rows]))
        radii = self.column("radius", [row[2] for row in rows], " (m)")
        return [*columns, radii, self.speeds([row[3] for row in rows])]


def file_of(tables, form):
    texts = ["".join(",".join(row) + "\n" for row in zip(*table, strict=True)) for table in tables]
    if form == "xlsx":
        return workbook({f"Sheet{index}": text for index, text in enumerate(texts)})
    text = "\n".join(texts)
    return (
        re.sub(r"(?<=[0-9])\.", ",", text.replace(",", ";")) if form == "semicolons" else text
    ).encode()


def garbled(heading, chance):
    """A slip of the keys, another language, or nothing."""
    word, bracket, unit = heading.partition(" (")
    at = chance.randrange(len(word))
    slips = (
        word[:at] + word[at + 1 :],
        word[:at] + chance.choice("aeinorst口") + word[at + 1 :],
        word[:at],
        word[::-1],
        "Wert",
    )
    return chance.choice([*(slip + bracket + unit for slip in slips), "", "???"])


def assert_is(line, truth, sign):
    """The line, run towards higher chainage if `sign` is 1 and else the other way."""
    origin_m = 0 if sign > 0 else line.stops_m[-1]

    def distance(position_m):
        return round(sign * (position_m - origin_m), 6)

    stations = [(f"Halt {i}", x, truth.chainage(x)) for i, x in enumerate(truth.stops)]
    found = [(s.name, distance(s.stop_m), line.chainage_m(s.stop_m)) for s in line.stations]
    assert found[::sign] == stations
    slopes = [
        (*sorted(map(distance, (a, b))), round(sign * slope, 6))
        for a, b, slope in line.gradient_spans()
    ]
    assert slopes[::sign] == truth.gradients
    curves = [(*sorted(map(distance, (a, b))), radius) for a, b, radius in curves_of(line)]
    assert curves[::sign] == [curve[:3] for curve in truth.curves]
    for x in range(50, truth.stops[-1], 100):
        (kmh,) = [v for a, b, v in line.limit_spans() if a <= origin_m + sign * x < b]
        assert kmh == pytest.approx(truth.limit_at(x))


@settings(max_examples=40)
@given(st.integers(0, 2**32))
@pytest.mark.long
def test_a_line_reads_back_and_no_garbled_heading_makes_another(tmp_path_factory, seed):
    chance, path = random.Random(seed), tmp_path_factory.getbasetemp() / "random line"
    truth = random_line(chance)
    tables = Writer(truth, chance).tables()
    sign, form = (
        chance.choice([1, -1]),
        chance.choice(["commas"] * 4 + ["semicolons"] * 4 + ["xlsx"]),
    )
    options = ReadOptions(chainage="rising" if sign > 0 else "falling", select=("up",))

    def load():
        path.write_bytes(file_of(tables, form))
        with reading(options):
            return load_line(path)

    assert_is(load(), truth, sign)
    for column in (column for table in tables for column in table):
        heading, column[0] = column[0], garbled(column[0], chance)
        with suppress(InputError):
            assert_is(load(), truth, sign)
        column[0] = heading
