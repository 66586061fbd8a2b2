"""The test stand of an onboard unit: its train, on a straight track whose code a case sets."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from controller.onboard import step_onboard
from hil.conform.background import play_prologue, set_scene
from hil.conform.case import ConformanceCase, NotTestedError
from hil.conform.classes import InputClasses
from hil.conform.plant import StandSample, StandTrain, WheelFault, prepare_plant
from hil.conform.random_driving import RandomDrive
from hil.conform.rig import ConformanceRig
from hil.conform.stand import Stand
from hil.oracle.requirements import Req
from hil.protocol.catalogue import message_spec
from hil.reports import Chart, Series
from railmodel import wires
from railmodel.profile import Stretch
from railmodel.records import assign, columns
from railmodel.sensors import fit_sensor
from railmodel.trainset import Beacon, place_trainset
from railmodel.units import KMH, PERMILLE, G
from railmodel.wires import OnboardInputs

_OFF_S = 1.5  # between cases
_MODES = {"ato": wires.MODE_ATO, "manual": wires.MODE_MANUAL, "restricted": wires.MODE_RESTRICTED}
_MODE_NEEDS = {"ato": (Req.ATO_1,), "manual": (Req.MAN_1,), "restricted": (Req.MAN_1, Req.MAN_3)}
_MOST_MARKERS = 16
_BLOCKS = 16_384
_JUST_PASSED_M = 1.0


class OnboardStand(Stand):
    """The stand of one onboard unit. Positions count from where its train was switched on."""

    kind = "onboard"
    classes: InputClasses
    train: StandTrain
    inputs: OnboardInputs

    def __init__(
        self, rig: ConformanceRig, numbers: tuple[int, ...], case: ConformanceCase
    ) -> None:
        super().__init__(rig, numbers, case)
        self._index = numbers[0] - 1
        self.data_sheet = rig.plant.configs[self._index].vehicle
        self.classes = InputClasses(rig.layout, self.data_sheet, self.limits, self.random)
        self._bodies = StandTrain.table(1)
        self.train = self._bodies[0]
        self.log = [StandSample(*[0.0] * len(StandSample._fields))]
        self.mode, self.gradient_permille = "ato", 0
        self.drive: RandomDrive | None = None  # if the case is one
        self.block = 0  # the last that it entered
        self.idle_controls: list[str] = []
        self._has_background, self._has_prologue = case.rank > 0, False
        self._wires = rig.wiring.onboard[self._index : self._index + 1]
        self.inputs = self._wires[0].inputs
        self._profile, self._markers = Stretch.table(1), Beacon.table(_MOST_MARKERS)
        self._sample = np.zeros(len(StandSample._fields))
        self._step_train = prepare_plant(self._wires)
        self._states, self._trains = rig.judge.tape.trains, len(rig.services)

    @property
    def seen(self) -> StandSample:
        return self.log[-1]

    def prepare_train(
        self,
        mode: str = "ato",
        code_kmh: float | None = None,
        gradient: str = "level",
        wear: float | None = None,
        wraps_at_m: float | None = None,
        plain: bool = False,
    ) -> None:
        """Stand a sound train with its unit switched off, by default under the top code.

        Its wheel counters wrap once it has run `wraps_at_m`, or anywhere. A `plain` one is given
        no background.
        """
        self.rig.put_in_service(self._index)
        columns(self.rig.wiring.onboard)["inputs"][self._index] = OnboardInputs.new()
        columns(self._bodies)[0] = StandTrain.new(vehicle=self.data_sheet, now_s=self.train.now_s)
        fresh = assign(self.train, sound=True, most_traction=1, authority_end_m=math.inf)
        fresh.driver.brake_ms2 = self.data_sheet.service_ms2
        columns(self._markers)["x_m"] = math.inf
        self.gradient_permille = self.classes.gradient_permille(gradient)
        assign(self._profile[0], gradient_permille=self.gradient_permille, air_factor=1)
        place_trainset(fresh.set, fresh.vehicle, self._profile, 0.0, self.random.randrange(2**20))
        wear = self.random.choice([0.0, 0.0, 0.01]) if wear is None else wear
        for sensor in (fresh.set.sensor_a, fresh.set.sensor_b):
            fit_sensor(sensor, wear, sensor.random)
            anywhere_m = self.random.uniform(0, wires.ODOMETER_WRAP_M)
            sensor.error_m = anywhere_m if wraps_at_m is None else -wraps_at_m
        self.inputs.code.downgrade_permille = max(0, -self.gradient_permille)
        self.inputs.cab.vigilance = mode != "ato"
        self.choose_mode(mode)
        self.enter_block(self.classes.top_code_kmh if code_kmh is None else code_kmh)
        self.inputs.running.running_kmh = self.classes.top_code_kmh
        self._has_prologue = self._has_background and not plain
        if self._has_prologue:
            set_scene(self)
        self.wait(_OFF_S + self.recovery_s())

    def switch_on(self) -> None:
        self.desk(active=1)
        self.listen(self.limits.start_up_s)
        self.train.in_service = True

    def start_up(self) -> float:
        self.switch_on()
        release_s = self.release_s(2 * self.limits.start_up_s)
        if self._has_prologue:
            self._has_prologue = False
            play_prologue(self)
        return release_s

    def release_s(self, within_s: float) -> float:
        return self.until("the brake's release", lambda: not self.seen.emergency_brake, within_s)

    def desk(self, **signals: float) -> None:
        """Set signals of `Cab`. Moving the handle takes it from the stand's driver."""
        for name, value in signals.items():
            self.need_signal(f"Cab.{name}", value)
        assign(self.inputs.cab, **signals)
        self.train.driver.driving = self.train.driver.driving and "handle" not in signals

    def has_mode(self, mode: str) -> bool:
        signals = () if mode == "ato" else ("Cab.mode", "Cab.handle", "Cab.vigilance")
        lacking = any(map(self.lacks, _MODE_NEEDS[mode]))
        return not lacking and all(self.can_say(signal, 1) for signal in signals)

    def choose_mode(self, mode: str, attended: bool = False) -> None:
        """Select a driving mode. If `attended`, the driver holds the vigilance device too."""
        self.need(*_MODE_NEEDS[mode])
        assign(self.inputs.cab, **dict.fromkeys(self.idle_controls, 0))
        self.idle_controls = []
        self.inputs.cab.vigilance = self.inputs.cab.vigilance or attended
        if mode != "ato" or self.inputs.cab.mode:
            self.desk(mode=_MODES[mode])
            self.need_signal("Cab.handle", -1)
            if not self.lacks(Req.ATP_9):
                self.need_signal("Cab.vigilance", 1)
        self.mode = mode

    def enter_block(self, code_kmh: float, absolute_stop: bool = False) -> None:
        self.need_signal("TrainCode.signal_kmh", code_kmh)
        numbers = [self.block % 100 + 1]
        if self._has_background:  # some that a short integer would take for 0, or for the last
            numbers += [(self.block + 256) % _BLOCKS or 1, 256 * self.random.randint(1, 63)]
        numbers = [n for n in numbers if n != self.block and self.can_say("TrainCode.block", n)]
        self.block = self.random.choice(numbers or [1])
        assign(self.inputs.code, block=self.block, signal_kmh=code_kmh, absolute_stop=absolute_stop)

    def order(self, **signals: float) -> None:
        """Set signals of `TrainRunning`."""
        for name, value in signals.items():
            self.need_signal(f"TrainRunning.{name}", value)
        assign(self.inputs.running, **signals)

    def give_authority(self, ahead_m: float, downgrade_permille: float | None = None) -> None:
        """Give an authority that ends `ahead_m` from here, by default with the block's fall."""
        self.need(Req.AUTH_1)
        self.need_signal("Authority.distance_m", 0)
        self.ask_for_authority()
        own = self.inputs.code.downgrade_permille
        self.inputs.authority.downgrade_permille = max(own, downgrade_permille or 0)
        self.train.authority_end_m = self.train.set.motion.x_m + ahead_m

    def ask_for_authority(self) -> None:
        self.need_signal("TrainCode.needs_authority", 1)
        self.inputs.code.needs_authority = 1

    def mute(self, message: str, muted: bool = True) -> None:
        """Stop sending a message, or send it again."""
        self.need_signal(f"{message}.{message_spec(message).signals[0].name}", 0)
        self.need_silence(message)
        getattr(self.train.muted, message_spec(message).wire.rpartition(".")[2]).valid = muted

    def misread(
        self,
        wheel: str,
        offset_ms: float = 0,
        share: float = 0,
        rate_ms2: float = 0,
        at_rest: bool = False,
    ) -> None:
        """Give wheel `a` or `b` an error, at once or at a rate, and perhaps even `at_rest`."""
        fault = WheelFault.new(offset_ms=offset_ms, share=share, rate_ms2=rate_ms2, at_rest=at_rest)
        setattr(self.train, f"wheel_{wheel}", fault)
        self.train.sound = self.train.sound and not at_rest

    def mend_wheels(self) -> None:
        self.train.wheel_a = self.train.wheel_b = WheelFault.new()

    def weaken_brake(self, share: float) -> None:
        """Make the service brake give `share` of its rate."""
        self.train.vehicle.service_ms2 = share * self.data_sheet.service_ms2
        self.train.sound = False

    def push(self, acceleration_ms2: float) -> None:
        """Apply a force that the unit is not told of, such as that of motors stuck on."""
        vehicle = self.data_sheet
        permille = acceleration_ms2 * vehicle.inertia_kg / (vehicle.mass_kg * G * PERMILLE)
        self._profile[0].gradient_permille = self.gradient_permille - permille
        self.train.sound = False

    def lay_stop(self, stop_m: float, markers_m: Iterable[float], dwell_s: float = 8.0) -> None:
        """Lay a stop, and markers at these distances before it. One behind is read now."""
        self.need_signal("Marker.stop_distance_m", max(markers_m := sorted(markers_m)))
        body, beacons = self.train.set, columns(self._markers)
        since_m = (body.motion.x_m - stop_m + before_m for before_m in markers_m)
        if last_m := min((m for m in since_m if m > _JUST_PASSED_M), default=0.0):
            self.need_signal("Marker.odometer_m", last_m)  # a short counter cannot look so far back
        beacons[0] = beacons[max(body.next_marker - 1, 0)]
        body.next_marker = min(body.next_marker, 1)
        beacons["x_m"][body.next_marker :] = math.inf
        for index, before_m in enumerate(reversed(markers_m), start=body.next_marker):
            beacon = assign(self._markers[index], x_m=stop_m - before_m, stop_distance_m=before_m)
            assign(beacon, station=self.inputs.stop.station % 100, dwell_s=dwell_s)
            beacon.downgrade_permille = self.inputs.code.downgrade_permille

    def drive_at(self, speed_kmh: float, stop_m: float = math.inf) -> None:
        """Have the driver hold a speed, and draw up at `stop_m`; or tell ATO the speed."""
        if self.mode != "ato":
            assign(self.train.driver, driving=True, speed_ms=speed_kmh * KMH, stop_m=stop_m)
        elif self.can_say("TrainRunning.running_kmh", running_kmh := round(speed_kmh + 0.8, 1)):
            self.order(running_kmh=running_kmh)

    def reach(self, speed_kmh: float) -> None:
        self.run_until(f"{speed_kmh:.3g} km/h", lambda: self.seen.speed_kmh >= speed_kmh)

    def run_until(self, what: str, condition: Callable[[], object], more_s: float = 0) -> None:
        """Run until `condition` holds. A trip ends the case, as a breach or as not tested."""
        patience_s = self.classes.patience_s + more_s
        self.until(what, lambda: self.seen.emergency_brake or condition(), patience_s)
        if self.seen.emergency_brake:
            raise NotTestedError("another protection acted first")

    def run_for(self, duration_s: float) -> list[StandSample]:
        """Run for a time, and return what was seen. A trip ends the case."""
        first, end_s = len(self.log), self.seen.t_s + duration_s - 1e-9
        self.run_until("the end of the case", lambda: self.seen.t_s >= end_s, duration_s)
        return self.log[first:]

    def watch(self, duration_s: float) -> list[StandSample]:
        """Wait, whatever the unit does. Returns what was seen."""
        first = len(self.log)
        self.wait(duration_s)
        return self.log[first:]

    def await_doors(self, or_beyond_m: float = math.inf) -> None:
        """Run until the unit enables the doors, or the train is beyond a place."""
        self.need_signal("Demands.door_enable", 1)
        self.run_until("the doors", lambda: self.seen.door_enable or self.seen.x_m > or_beyond_m)

    def run_to_rest(self) -> None:
        """Run until the train stands. Unlike `come_to_rest`, a trip ends the case."""
        self.run_until("the train stopping", lambda: self.seen.speed_kmh == 0)

    def come_to_rest(self) -> None:
        self.until("the train to stop", lambda: self.seen.speed_kmh == 0, self.classes.patience_s)

    def step(self, row: int, step_s: float) -> None:
        if not self.links:
            train, config = self.rig.plant.trains[self._index], self.rig.plant.configs[self._index]
            step_onboard(train.unit, config, train.inputs, train.outputs, step_s)
        row = row * self._trains + self._index
        tables = self._bodies, self._profile, self._markers, self._wires, self._states
        self._step_train(*tables, row, step_s, self._sample)
        self.log.append(StandSample._make(self._sample.tolist()))

    def silent(self) -> str | None:
        return None if self.log[-1].heard else "the unit"

    def chart(self) -> Chart:
        t_s, x_m, speed, code, _, _, *demands = zip(*self.log, strict=True)
        names = [name.replace("_", " ") for name in StandSample._fields[-len(demands) :]]
        panels = {
            "Speed (km/h)": [Series("train", t_s, speed), Series("signal code", t_s, code, True)],
            "Demand": [Series(n, t_s, d, True) for n, d in zip(names, demands, strict=True)],
            "Position (m)": [Series("head", t_s, x_m)],
        }
        return Chart("Time (s)", panels, self.stimulus_s)
