"""The test stand of an onboard unit: its train, on a straight track whose code a case sets."""

from collections.abc import Callable

import numpy as np

from controller.onboard import step_onboard
from hil.conform.case import UnmetError
from hil.conform.plant import Moment, StandTrain, step_train
from hil.conform.stand import Rig, Stand
from hil.reports import Chart, Series
from raildesign.simulation.trainset import place_trainset
from railmodel import wires
from railmodel.braking import safe_braking_distance
from railmodel.kernel import prepare
from railmodel.profile import Stretch
from railmodel.records import assign, columns
from railmodel.sensors import WHEEL_WEAR, fit_sensor
from railmodel.units import KMH, PERMILLE, G
from railmodel.vehicle import build_vehicle
from railmodel.wires import OnboardInputs
from trackside.markers import Beacon

OFF_S = 1.5  # between cases: long enough for every vital message to be believed again
START_UP_S = 3.0
_STEEPEST_PERMILLE = 30
_AFTER_DEPARTURE_M = (8, 108)  # the markers, as `trackside.markers` lays them on a real leg
_BEFORE_STOP_M = (150, 25, 4)


class OnboardStand(Stand):
    kind = "onboard"

    def __init__(self, rig: Rig, numbers: tuple[int, ...]) -> None:
        super().__init__(rig, numbers)
        plan, self._index = rig.layout.plan, numbers[0] - 1
        self.train = StandTrain.new(vehicle=build_vehicle(plan.train, plan.load))
        self.vehicle = self.train.vehicle
        self.faults: list[Callable[[OnboardInputs], object]] = []  # applied after the sensors
        self.log: list[Moment] = []
        self.authority_end_m: float | None = None

        self.top_kmh = plan.train.top_speed_kmh
        self.fast_kmh = min(50, round(0.8 * self.top_kmh))
        self.slow_kmh = self.fast_kmh / 2
        weakest_ms2 = min(
            self.vehicle.max_force_n / self.vehicle.inertia_kg, rig.layout.braking.deceleration_ms2
        )
        self.steep_permille = min(_STEEPEST_PERMILLE, round(weakest_ms2 / 3 / (G * PERMILLE)))
        self.patience_s = 90 / weakest_ms2  # for any change of speed, or a short leg

        self._wires = unit = rig.world.onboard[self._index]
        self.inputs, self.cab = unit.inputs, unit.inputs.cab
        self._profile, self._markers = Stretch.table(1), Beacon.table(0)
        self._direct = bool(rig.world.trains[self._index].direct)
        self._moment = np.zeros(len(Moment._fields) - 1)
        example = self.train, self._profile, self._markers, unit, rig.step_s, self._moment
        self._step_train = prepare(step_train, *example)

    @property
    def seen(self) -> Moment:
        return self.log[-1]

    def safe_distance_m(self, from_kmh: float, to_kmh: float, gradient_permille: int = 0) -> float:
        """What a block gives this train for a step of the code."""
        braking = self.rig.layout.braking
        return safe_braking_distance(
            from_kmh * KMH, to_kmh * KMH, braking, float(gradient_permille)
        )

    def prepare_train(
        self, code_kmh: float, mode: int, gradient_permille: int = 0, wear: float = WHEEL_WEAR
    ) -> None:
        """Stand a train on the track with its unit switched off."""
        self.rig.world.trains[self._index].on_line = True  # so the bench leaves its cab alone
        columns(self.rig.world.onboard)["inputs"][self._index] = OnboardInputs.new()
        self._profile[0].gradient_permille, self._profile[0].air_factor = gradient_permille, 1
        place_trainset(self.train.set, self.vehicle, self._profile, 0.0, self.rig.seed)
        for sensor in (self.train.set.sensor_a, self.train.set.sensor_b):
            fit_sensor(sensor, wear, sensor.random)
        assign(self.cab, valid=1, mode=mode, vigilance=1)
        assign(self.inputs.code, valid=1, downgrade_permille=max(0, -gradient_permille))
        assign(self.inputs.running, valid=1, running_kmh=code_kmh)
        self.enter_block(code_kmh)
        self.wait(OFF_S)

    def lay_stop(self, stop_m: float, dwell_s: float, bare_m: float = 0) -> None:
        """The last `bare_m` before the stop have no marker."""
        near_m = (stop_m - before_m for before_m in _BEFORE_STOP_M if before_m > bare_m)
        places = {*_AFTER_DEPARTURE_M, *near_m}
        self._markers = Beacon.table(len(places))
        for beacon, x_m in zip(self._markers, sorted(places), strict=True):
            assign(beacon, x_m=x_m, stop_distance_m=stop_m - x_m, station=1, dwell_s=dwell_s)
            beacon.downgrade_permille = self.inputs.code.downgrade_permille

    def switch_on(self) -> None:
        self.cab.active = 1
        self.listen(START_UP_S)
        self.train.in_service = True

    def start_up(self) -> float:
        self.switch_on()
        return self.until(
            "the brake's release", lambda: not self.seen.emergency_brake, 2 * START_UP_S
        )

    def set_off(
        self, code_kmh: float, mode: int = wires.MODE_ATO, gradient_permille: int = 0
    ) -> None:
        """Start a train under a code. In a manual mode its driver asks for full power."""
        self.prepare_train(code_kmh, mode, gradient_permille)
        self.start_up()
        self.cab.handle = mode != wires.MODE_ATO

    def reach(self, speed_kmh: float) -> None:
        self.run_until(f"{speed_kmh:g} km/h", lambda: self.seen.speed_kmh >= speed_kmh)

    def get_moving(self, mode: int = wires.MODE_ATO) -> None:
        """The usual start of a case: gathering speed, far below the code."""
        self.set_off(self.fast_kmh, mode)
        self.reach(0.3 * self.fast_kmh)

    def run_until(self, what: str, condition: Callable[[], object]) -> None:
        """Normal running, so an emergency brake fails the case."""
        self.until(what, lambda: self.seen.emergency_brake or condition(), self.patience_s)
        if self.seen.emergency_brake:
            raise UnmetError(f"the emergency brake came on without cause, before {what}")

    def enter_block(self, code_kmh: float, absolute_stop: bool = False) -> None:
        code = self.inputs.code
        assign(code, block=code.block + 1, signal_kmh=code_kmh, absolute_stop=absolute_stop)

    def lose_signal(self) -> None:
        assign(self.inputs.code, block=0, signal_kmh=0)

    def reaction_s(self, within_s: float = 6.0) -> float:
        """From now to the emergency brake."""
        self.mark()
        return self.until("the emergency brake", lambda: self.seen.emergency_brake, within_s)

    def come_to_rest(self) -> None:
        self.until("the train to stop", lambda: self.seen.speed_kmh == 0, self.patience_s)

    def stopping_distance_m(self) -> float:
        """From here to where the train stands, and stays standing."""
        self.mark()
        from_m = self.seen.x_m
        self.come_to_rest()
        return self.highest(lambda: self.seen.x_m, 3.0) - from_m

    def movement_m(self, duration_s: float) -> float:
        """The furthest that the train gets from here, either way."""
        from_m = self.seen.x_m
        return self.highest(lambda: abs(self.seen.x_m - from_m), duration_s)

    def step(self) -> None:
        world, unit, dt_s = self.rig.world, self._wires, self.rig.step_s
        if self._direct:
            memory, config = world.units[self._index], world.configs[self._index]
            step_onboard(memory, config, self.inputs, unit.outputs, dt_s)
        self._step_train(self.train, self._profile, self._markers, unit, dt_s, self._moment)
        self.log.append(Moment(self.now_s, *self._moment.tolist()))
        if self.authority_end_m is not None:
            self._give_authority(self.authority_end_m - self.seen.x_m)
        for fault in self.faults:
            fault(self.inputs)

    def _give_authority(self, distance_m: float) -> None:
        code, authority = self.inputs.code, self.inputs.authority
        code.needs_authority = authority.valid = 1
        authority.distance_m = max(0.0, distance_m)
        authority.downgrade_permille = code.downgrade_permille

    def silent(self) -> str | None:
        return None if self.seen.heard else "the unit"

    def chart(self) -> Chart:
        t_s, x_m, speed, _, code, _, _, *demands = zip(*self.log, strict=True)
        names = [name.replace("_", " ") for name in Moment._fields[-len(demands) :]]
        panels = {
            "Speed (km/h)": [Series("train", t_s, speed), Series("signal code", t_s, code, True)],
            "Demand": [Series(n, t_s, d, True) for n, d in zip(names, demands, strict=True)],
            "Position (m)": [Series("head", t_s, x_m)],
        }
        return Chart("Time (s)", panels, self.stimulus_s)
