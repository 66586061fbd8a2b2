"""The interlocking keeps trains safe, and where it is made not to, the monitor says so."""

import pytest

from hil.plant.service import Service
from railmodel.records import assign
from tests.lines import make_line, railway_plan, with_junctions
from tests.runs import advance_until, finish, make_bench, take_over
from trackside.interlocking import logic
from trackside.systems import SYSTEMS
from trackside.wayside import ARRIVING, BERTHED, DEPARTING

PLAN = railway_plan(with_junctions(make_line([0, 1500]), S1="terminal", S2="terminal"))
ARRIVE_1, ARRIVE_2, DEPART_1, DEPART_2 = range(4)


class Terminal:
    """A bench, and the far terminal's signal box."""

    def __init__(self, *services, plan=PLAN):
        self.bench = make_bench(plan, services=list(services) or [Service()])
        self.plant = self.bench.plant
        self.box, self.work = self.plant.wayside.boxes[0], self.plant.wayside.works[0]
        self.points = self.plant.machines

    def until(self, train, phase):
        transit = self.plant.trains[train - 1].location
        advance_until(self.bench, lambda: transit.phase == phase and transit.junction == 0)

    def until_head_at(self, train, x_m):
        advance_until(self.bench, lambda: self.plant.trains[train - 1].motion.x_m >= x_m)

    def request(self, route):
        return logic.request_route(self.box.interlocking, self.box.routes, self.box.field, route)

    def cancel(self, route):
        logic.cancel_route(self.box.interlocking, self.box.routes, self.box.field, route)


def test_with_no_route_a_train_stops_short_and_goes_on_when_one_is_set():
    terminal = Terminal()
    terminal.box.automatic = False
    terminal.bench.advance_to(200)
    train = terminal.plant.trains[0]
    assert (train.motion.v_ms, train.signal_kmh) == (0, 0)
    assert train.location.head == terminal.work.entry_block - 2
    assert terminal.request(ARRIVE_2) == logic.GRANTED
    assert terminal.request(ARRIVE_1) == terminal.request(DEPART_1) == logic.CONFLICT
    terminal.until(1, BERTHED)
    assert train.location.platform == 1
    assert finish(terminal.bench).result["verdict"] == "pass"


def test_a_route_cancelled_in_front_of_a_train_stays_locked_for_its_time():
    terminal = Terminal()
    terminal.until_head_at(1, 600)
    terminal.box.automatic = False
    terminal.cancel(ARRIVE_1)
    terminal.bench.advance_to(terminal.bench.now_s + 59)
    assert terminal.request(ARRIVE_2) == logic.CONFLICT
    terminal.bench.advance_to(terminal.bench.now_s + 2)
    assert terminal.request(ARRIVE_2) == logic.GRANTED


def test_a_route_with_no_train_near_is_released_at_once():
    terminal = Terminal(Service(start_s=100))
    terminal.bench.advance_to(1)
    terminal.request(ARRIVE_2)
    terminal.bench.advance_to(10)
    assert terminal.box.interlocking.proceed == 1 << ARRIVE_2
    terminal.cancel(ARRIVE_2)
    assert terminal.request(ARRIVE_1) == logic.GRANTED


def test_sections_are_released_behind_a_train_one_by_one():
    terminal, held = Terminal(), []
    terminal.until(1, ARRIVING)
    while terminal.plant.trains[0].location.phase == ARRIVING:
        terminal.bench.advance(10)
        held.append(int(terminal.box.interlocking.held_sections[ARRIVE_1]))
    assert list(dict.fromkeys(held)) == [0b11, 0b10, 0]


def test_jammed_points_send_the_train_to_the_other_platform():
    terminal = Terminal()
    terminal.box.last_platform = 0
    terminal.points[2].jammed = True
    terminal.until(1, BERTHED)
    assert terminal.plant.trains[0].location.platform == 0
    assert finish(terminal.bench).result["verdict"] == "pass"


@pytest.mark.parametrize("system", SYSTEMS)
def test_points_that_are_not_detected_stop_the_train(system):
    terminal = Terminal(plan=railway_plan(PLAN.line, system))
    terminal.points[0].blind = True
    run = finish(terminal.bench)
    assert run.kinds == {"stalled"}
    assert run.of(1)["x_m"].max() < terminal.work.entry_m


def test_a_driver_who_does_not_brake_is_stopped_within_the_platform():
    terminal = Terminal()
    terminal.until_head_at(1, 1000)
    assign(terminal.bench.wiring.onboard[0].inputs.cab, mode=1, handle=1, vigilance=1)
    run = finish(terminal.bench)
    assert "passed_absolute_stop" not in run.kinds
    assert 1500 < run.of(1)["x_m"].max() < 1515


def test_a_train_that_cannot_stop_in_the_platform_is_tripped_short_of_the_buffers():
    terminal = Terminal()
    terminal.until_head_at(1, 1350)
    assign(terminal.plant.trains[0].vehicle, service_ms2=0.5, emergency_ms2=0.7)
    assign(terminal.bench.wiring.onboard[0].inputs.cab, mode=1, handle=1, vigilance=1)
    run = finish(terminal.bench)
    assert "passed_absolute_stop" in run.kinds
    assert "hit_buffers" not in run.kinds
    assert 1515 < run.of(1)["x_m"].max() < 1615


def test_hitting_the_buffers_is_reported():
    terminal = Terminal()
    terminal.until(1, ARRIVING)
    take_over(terminal.bench, 1)
    last = finish(terminal.bench).result["violations"][-1]
    assert (last["kind"], last["x_m"]) == ("hit_buffers", pytest.approx(1615, abs=1.5))


def test_points_moving_under_a_train_are_reported():
    terminal = Terminal()
    terminal.until(1, ARRIVING)
    terminal.points[0].direct = False
    terminal.bench.wiring.points[0].state.drive_reverse = 1
    assert "points_moved_under_train" in finish(terminal.bench).kinds


def test_a_false_detection_is_reported_before_the_train_gets_there():
    terminal = Terminal()
    terminal.bench.advance_to(1)
    assign(terminal.points[1], direct=False, position=0.5)
    assign(terminal.bench.wiring.points[1].state, detected_normal=1, drive_normal=0)
    kinds = [violation["kind"] for violation in finish(terminal.bench).result["violations"]]
    assert (kinds[0], kinds[-1]) == ("code_too_high", "ran_through_points")


def test_running_into_an_occupied_platform_is_a_head_on_conflict():
    terminal = Terminal(Service(extra_dwell_s={1: 500}), Service(100))
    terminal.until(1, BERTHED)
    terminal.box.automatic = False
    terminal.cancel(ARRIVE_2)
    terminal.until_head_at(2, 500)
    terminal.box.interlocking.called_reverse = 0
    take_over(terminal.bench, 2)
    assert "head_on_conflict" in finish(terminal.bench).kinds


def test_a_route_table_without_the_diamond_leads_to_a_flank_conflict():
    def outcome(layover_s, forget_diamond):
        terminal = Terminal(Service(trips=2, not_before_s={2: layover_s}), Service(110))
        if forget_diamond:
            terminal.box.routes.sections[DEPART_1] &= ~(1 << 4)
        terminal.until(1, DEPARTING)
        return finish(terminal.bench).kinds

    assert outcome(205, forget_diamond=False) == set()
    assert "flank_conflict" in outcome(205, forget_diamond=True)
