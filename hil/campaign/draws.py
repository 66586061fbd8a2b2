"""Draws the place and the severity of each fault that a campaign injects.

The ordinary ranges are those that the signalling claims to survive. `severe` widens them to take
in what it cannot, which docs/faults.md lists with the reasons.
"""

import random
from collections.abc import Callable
from dataclasses import dataclass

from hil.actions import Extent
from hil.campaign.traffic import Script
from hil.protocol.catalogue import catalogue
from railmodel.units import G
from railmodel.vehicle import build_vehicle
from trackside.layout import Layout
from trackside.plan import Plan
from trackside.trackwork import all_points

UNDETECTED_DELAY_S = 0.2  # no time-out can be relied on to catch it, so it has to be lived with
_OVERSPEEDS = ("overspeed", "code_overrun")  # the emergency brake waits for 4 km/h more
_WRONG_CODES = ("code_too_high", "absolute_stop_not_shown")


@dataclass(frozen=True)
class Scene:
    """Where a train is when the fault strikes. Blocks and stations are counted from 1."""

    layout: Layout
    extent: Extent
    draw: random.Random
    severe: bool
    train: int
    head: int
    station: int  # the next
    occupied: frozenset[int]  # by any train
    under_tails: frozenset[int]  # by a train whose head is, or is about to be, in another

    def between(self, low: float, high: float, severe: float | None = None) -> float:
        """Draws a number from a range, which a severe campaign stretches to `severe`."""
        ends = [low, high, *([severe] if self.severe and severe is not None else [])]
        return round(self.draw.uniform(min(ends), max(ends)), 3)

    def block(self, first: int, reach: int = 5, avoid: frozenset[int] = frozenset()) -> int:
        """Draws one of the next `reach` blocks. Only a severe fault falls on one in `avoid`."""
        count = self.extent.blocks - 1
        onward = [(first - 1 + step) % count + 1 for step in range(count)]
        allowed = [block for block in onward if self.severe or block not in avoid]
        return self.draw.choice(allowed[:reach] or onward)

    @property
    def berths(self) -> frozenset[int]:
        """The platform blocks of junctions, where a code is a starting signal."""
        stations = (station for pair in self.extent.junctions for station in pair)
        return frozenset(self.extent.platforms[station] + 1 for station in stations)

    def points(self) -> Script:
        """Draws a set of points of the next junction."""
        last, count = self.station - 2, len(self.extent.stations)
        junction = min(self.layout.junctions, key=lambda each: (each.arrival - last - 1) % count)
        own = [n for n, (at, _) in enumerate(all_points(self.layout), start=1) if at is junction]
        return {"points": self.draw.choice(own)}

    def ahead(self) -> Script:
        return {"block": self.block(self.head)}

    def own(self, **details: object) -> Script:
        return {"train": self.train, **details}


@dataclass(frozen=True)
class Recipe:
    details: Callable[[Scene], Script]
    shows_as: tuple[str, ...] = ()  # the violations that are the fault itself, not its outcome
    acts_on: Callable[[Plan], bool] = lambda _: True
    may_reset: bool = True  # False where a tripped train may have come to rest on a false code


def _has_points(plan: Plan) -> bool:
    return any(station.junction for station in plan.line.stations)


def _detects_by_blocks(plan: Plan) -> bool:
    return not plan.signalling.rules.moving_block


def _loss_of_shunt(scene: Scene) -> Script:
    """Draws a block, but none under a tail alone: there it looks just like the tail leaving."""
    return {"block": scene.block(scene.head - 1, 5, scene.under_tails)}


def _wrong_code(scene: Scene) -> Script:
    """Draws an empty block and a code. Read-back cannot help a train already in the block."""
    codes_kmh = scene.layout.plan.signalling.codes_kmh
    block = scene.block(scene.head, 2 if scene.severe else 5, scene.occupied | scene.berths)
    civil_kmh = float(scene.layout.blocks[block - 1].civil_kmh)
    return {"block": block, "code_kmh": min(scene.draw.choice(codes_kmh), civil_kmh)}


def _swapped_wiring(scene: Scene) -> Script:
    """Draws wiring to cross on empty track, as a night's work might."""
    in_use = frozenset(b - rear for b in scene.occupied | scene.berths for rear in (0, 1))
    wires = scene.draw.choice(["circuits", "feeds"])
    return {"block": scene.block(scene.head, 3, in_use), "wires": wires}


def _missing_marker(scene: Scene) -> Script:
    marker = scene.draw.randint(0, scene.extent.markers[scene.station - 1])
    return {"station": scene.station} | ({"marker": marker} if marker else {})


def _low_adhesion(scene: Scene) -> Script:
    """Draws adhesion, down to what an empty train needs for its blocks' design deceleration."""
    empty = build_vehicle(scene.layout.plan.train, load=0)
    needed = float(scene.layout.braking.deceleration_ms2 * empty.inertia_kg / (empty.mass_kg * G))
    return scene.own(adhesion=scene.between(needed, 1.3 * needed, 0.02))


def _failed_sensor(scene: Scene) -> Script:
    reads = scene.draw.choice(["nothing", "zero", "frozen"])
    return scene.own(sensor=scene.draw.choice("ab"), reads=reads)


def _brake(scene: Scene, **details: object) -> Script:
    return scene.own(brake="both" if scene.severe else "service", **details)


def _on_link(scene: Scene, **details: object) -> Script:
    draw = scene.draw
    units = [("onboard", scene.own()), ("encoder", scene.ahead())]
    if scene.layout.junctions:
        units.append(("points", scene.points()))
    kind, unit = draw.choice(units)
    messages = [{"message": message.name} for message in catalogue() if message.kind == kind]
    which = draw.choice([*messages, {}, {"direction": "to_unit"}, {"direction": "from_unit"}])
    return unit | which | {"share": draw.choice([1, 1, scene.between(0.05, 0.95)])} | details


def _link_corruption(scene: Scene) -> Script:
    return _on_link(scene, bits=scene.draw.choice([1, 2, 3, 8, 24]))


def _link_delay(scene: Scene) -> Script:
    delays_s = [scene.between(0.02, UNDETECTED_DELAY_S), scene.between(UNDETECTED_DELAY_S, 3, 20)]
    return _on_link(scene, delay_s=scene.draw.choice(delays_s))


RECIPES = {
    "false_occupancy": Recipe(Scene.ahead, acts_on=_detects_by_blocks),
    "loss_of_shunt": Recipe(_loss_of_shunt, _WRONG_CODES, _detects_by_blocks),
    "broken_rail": Recipe(Scene.ahead),
    "dead_encoder": Recipe(Scene.ahead),
    "stuck_code": Recipe(Scene.ahead, _WRONG_CODES, _detects_by_blocks),
    "wrong_code": Recipe(_wrong_code, _WRONG_CODES, may_reset=False),
    "swapped_wiring": Recipe(_swapped_wiring, _WRONG_CODES, may_reset=False),
    "missing_marker": Recipe(_missing_marker),
    "jammed_points": Recipe(Scene.points, acts_on=_has_points),
    "lost_detection": Recipe(Scene.points, acts_on=_has_points),
    "low_adhesion": Recipe(_low_adhesion),
    "failed_sensor": Recipe(_failed_sensor),
    "weak_brakes": Recipe(lambda s: _brake(s, share=s.between(0, 0.9)), _OVERSPEEDS),
    "slow_brakes": Recipe(lambda s: _brake(s, extra_lag_s=s.between(0.3, 5, 15)), _OVERSPEEDS),
    "stuck_traction": Recipe(lambda s: s.own(share=s.between(0.1, 1)), _OVERSPEEDS),
    "door_open": Recipe(Scene.own, ("moving_with_doors_open", "doors_open_off_platform")),
    "reboot": Recipe(lambda s: s.own(down_s=s.between(0.5, 20))),
    "restrict_speed": Recipe(lambda s: s.ahead() | {"limit_kmh": s.draw.randint(10, 60)}),
    "platform_stop": Recipe(lambda s: {"station": s.station - s.draw.randint(0, 1)}),
    "wind_alarm": Recipe(lambda s: {"limit_kmh": s.draw.randint(15, 45)}),
    "earthquake_alarm": Recipe(lambda _: {}),
    "link_repetition": Recipe(_on_link, _WRONG_CODES),
    "link_deletion": Recipe(_on_link, _WRONG_CODES),
    "link_insertion": Recipe(_on_link, _WRONG_CODES),
    "link_resequencing": Recipe(_on_link, _WRONG_CODES),
    "link_corruption": Recipe(_link_corruption, _WRONG_CODES),
    "link_delay": Recipe(_link_delay, _WRONG_CODES),
    "link_masquerade": Recipe(_on_link, _WRONG_CODES),
}


def faults_for(plan: Plan) -> tuple[str, ...]:
    return tuple(fault for fault, recipe in RECIPES.items() if recipe.acts_on(plan))
