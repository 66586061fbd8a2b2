"""Emulated units at the far end of their links. They know only what the frames bring them."""

from typing import NamedTuple

import numpy as np

from controller.config import OnboardConfig
from controller.lever import Lever, work_lever
from controller.onboard import Onboard, step_onboard
from hil.links.link import Link
from hil.links.transport import Transport
from hil.protocol.codec import MakeCodec, Notches
from hil.protocol.wiring import Units, Wiring
from railmodel.kernel import kernel, prepare
from railmodel.records import Ints, Table
from railmodel.wires import EncoderWires, OnboardWires, PointsWires
from trackside.blocks import Blocks
from trackside.encoder import step_encoder
from trackside.interlocking.points import step_points_controller
from trackside.layout import Layout
from trackside.signalling import CodeTable
from trackside.trackwork import count_points


class Rack(NamedTuple):
    """The units' memory, configuration and wires, and the indices of those that are fitted."""

    trains: Ints
    units: Table[Onboard]
    configs: Table[OnboardConfig]
    levers: Table[Lever]
    onboard: Table[OnboardWires]
    sections: Ints
    blocks: Blocks
    table: CodeTable
    encoders: Table[EncoderWires]
    machines: Ints
    points: Table[PointsWires]


@kernel
def step_rack(rack: Rack, dt_s: float) -> None:
    """Step each unit. An onboard one sends only while it hears its train, so not in the depot."""
    for index in rack.trains:
        inputs, outputs = rack.onboard[index].inputs, rack.onboard[index].outputs
        step_onboard(rack.units[index], rack.configs[index], inputs, outputs, dt_s)
        lever, demands = rack.levers[index], outputs.demands
        if lever.power.top:
            urgent = (
                demands.emergency_brake + demands.intervening > 0 or not inputs.cab.doors_closed
            )
            work_lever(
                lever, rack.configs[index].vehicle, rack.units[index].train, demands, urgent, dt_s
            )
        in_service = inputs.cab.valid or inputs.wheel_a.valid or inputs.wheel_b.valid
        outputs.demands.valid = outputs.display.valid = in_service
    for index in rack.sections:
        wires = rack.encoders[index]
        step_encoder(rack.blocks[index], rack.table, wires.track, wires.telegram)
    for index in rack.machines:
        step_points_controller(rack.points[index].call, rack.points[index].state)


class Emulator:
    def __init__(self, layout: Layout, configs: Table[OnboardConfig], units: Units) -> None:
        self.wiring = Wiring(len(configs), len(layout.blocks), count_points(layout))
        self.links: list[Link] = []
        self.rack = Rack(
            trains=np.array(units.onboard, np.int64) - 1,
            units=Onboard.table(len(configs)),
            configs=configs,
            levers=Lever.table(len(configs)),
            onboard=self.wiring.onboard,
            sections=np.array(units.encoder, np.int64) - 1,
            blocks=layout.blocks,
            table=layout.table,
            encoders=self.wiring.encoders,
            machines=np.array(units.points, np.int64) - 1,
            points=self.wiring.points,
        )
        self._step = prepare(step_rack, self.rack, 0.0)

    @property
    def link(self) -> Link:
        """Its first link. Most units have no other."""
        return self.links[0]

    def connect(
        self, name: str, units: Units, transport: Transport, codec: MakeCodec, start_s: float
    ) -> Link:
        """Give some of its units a link."""
        link = Link(name, codec(self.wiring, units, "unit", start_s), transport)
        link.units = units
        self.links.append(link)
        if notches := link.codec.notches():
            for number in units.onboard:
                _fit(self.rack.levers[number - 1], notches)
        return link

    def serves(self, link: Link) -> bool:
        """Whether it is at the far end of `link`."""
        return link.far in self.links

    def step(self, now_s: float, dt_s: float) -> None:
        for link in self.links:
            link.receive(now_s)
        self.work(dt_s)
        for link in self.links:
            link.send(now_s)

    def work(self, dt_s: float) -> None:
        self._step(self.rack, dt_s)


def _fit(lever: Lever, notches: Notches) -> None:
    """Give a lever a link's notches. Of several links, traction and brake keep the fewest."""
    lever.combined = lever.combined or notches.combined
    for effort, shares in (lever.power, notches.traction), (lever.brake, notches.brake):
        if not 0 < effort.top < len(shares):
            effort.top, effort.shares[: len(shares)] = len(shares) - 1, shares
