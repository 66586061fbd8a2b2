import pytest
from hypothesis import given
from hypothesis import strategies as st

from railmodel.files import DURATION, GRADIENT, LENGTH, SPEED
from railmodel.files.quantities import read_quantity


@pytest.mark.parametrize(
    ("text", "dimension", "unit", "expected"),
    [
        ("12+345", LENGTH, None, 12345),
        ("k12+345.6", LENGTH, "km", 12345.6),
        ("DK 12 + 345,6", LENGTH, None, 12345.6),
        ("12K+345", LENGTH, None, 12345),
        ("1k250m", LENGTH, None, 1250),
        ("1K50M", LENGTH, "km", 1050),
        ("1km 250.5m", LENGTH, None, 1250.5),
        ("1k250m75", LENGTH, None, 1250.75),
        ("-0k015", LENGTH, None, -15),
        ("右DK1+250", LENGTH, None, 1250),
        ("1m 40ch", LENGTH, None, 1.5 * 1609.344),
        ("-0+015", LENGTH, None, -15),
        ("K-1+200", LENGTH, None, -1200),
        ("\uff2b\uff11\uff0b\uff10\uff15\uff10", LENGTH, None, 1050),  # full-width K1+050
        ("12+34.5", LENGTH, "ft", 1234.5 * 0.3048),
        ("1.1", LENGTH, "km", 1100),
        ("2 mi", LENGTH, "m", 3218.688),
        ("1,234.5", LENGTH, "m", 1234.5),
        ("1.234,5", LENGTH, "m", 1234.5),
        ("1\u00a0234,5", LENGTH, "m", 1234.5),
        ("1'234", LENGTH, "m", 1234),
        ("1,234,567", LENGTH, "m", 1234567),
        ("0,125", LENGTH, "m", 0.125),
        ("50 MPH", SPEED, None, 80.4672),
        ("20", SPEED, "m/s", 72),
        ("−2,5 %", GRADIENT, None, -25),
        ("1 in 40", GRADIENT, "‰", 25),
        ("-1/40", GRADIENT, None, -25),
        ("1:-40", GRADIENT, None, -25),
        ("-200", GRADIENT, "1 in N", -5),
        ("0", GRADIENT, "1 in N", 0),
        ("Level", GRADIENT, None, 0),
        ("1.5 min", DURATION, "s", 90),
    ],
)
def test_values(text, dimension, unit, expected):
    assert read_quantity(text, dimension, unit, None) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "dimension", "expected"),
    [
        ("12+34", LENGTH, "needs three digits"),
        ("1k25", LENGTH, "must be a number"),
        ("1,234 m", LENGTH, "--decimal"),
        ("1,23,4 m", LENGTH, "must be a number"),
        ("10 20 m", LENGTH, "must be a number"),
        ("NaN", LENGTH, "must be a number"),
        ("1e999 m", LENGTH, "must be a finite number"),
        ("60/80", SPEED, "must be a number"),
        ("40 knots", SPEED, "unknown unit 'knots'"),
        ("1 in 0", GRADIENT, "vertical"),
        ("2.5", GRADIENT, "--gradient-unit"),
    ],
)
def test_refusals(text, dimension, expected):
    with pytest.raises(ValueError, match=expected):
        read_quantity(text, dimension, None, None)


@given(st.integers(-(10**9), 10**9), st.sampled_from(["", ".", ",", " ", "'"]))
def test_any_grouping_reads_back(hundredths, group):
    mark = "." if group == "," else ","
    text = f"{hundredths / 100:_.2f}".replace(".", mark).replace("_", group)
    assert read_quantity(text, LENGTH, "m", None) == hundredths / 100
