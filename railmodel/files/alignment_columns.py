"""The headings under which engineers keep an alignment."""

from railmodel.files.headings import Column
from railmodel.files.quantities import DURATION, GRADIENT, LENGTH, NUMBER, SPEED, Dimension


def _column(
    name: str,
    dimension: Dimension | None,
    aliases: str,
    default_unit: str | None = None,
    zero_words: tuple[str, ...] = (),
) -> Column:
    names = tuple(filter(None, aliases.split(", ")))
    return Column(name, dimension, names, False, default_unit, zero_words)


_STRAIGHT = ("straight", "tangent", "infinity", "inf", "∞")

COLUMNS = (
    _column("station", None, "station name, stop name, 車站, 车站, 站名, 駅, 駅名"),
    _column("name", None, ""),
    _column("chainage", LENGTH, "position, stop, stop position, km, 里程, キロ程"),
    _column("dwell", DURATION, "dwell time"),
    _column(
        "from",
        LENGTH,
        "start, begin, from chainage, start chainage, chainage from, 起點, 起点, 始点",
    ),
    _column("to", LENGTH, "end, to chainage, end chainage, chainage to, 終點, 终点, 終点"),
    _column("length", LENGTH, "", default_unit="m"),
    _column("limit", SPEED, "speed limit, speed, line speed, max speed, 速限, 限速, 制限速度"),
    _column("gradient", GRADIENT, "grade, slope, 坡度, 勾配"),
    _column("radius", LENGTH, "curve radius, 半徑, 半径", default_unit="m", zero_words=_STRAIGHT),
    _column("air factor", NUMBER, "tunnel factor, tunnel air factor"),
)
