"""What a plan leaves to be worked out: its blocks, markers, points and codes."""

from trackside.railway import whole_railway
from trackside.trackwork import all_points

_BLOCK_KEYS = "number", "start_m", "end_m", "civil_kmh", "running_kmh"


def derived_from(layout):
    whole = whole_railway(layout)
    return {
        "blocks": [[round(float(block[key]), 3) for key in _BLOCK_KEYS] for block in whole.blocks],
        "markers": [[round(float(each.x_m), 3), int(each.station)] for each in whole.markers],
        "points": [f"{junction.name} {name}" for junction, name in all_points(whole)],
        "codes_kmh": [*whole.plan.signalling.levels_kmh(whole.plan.line)],
    }
