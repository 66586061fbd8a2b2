import json
import signal
import time

import pytest
from prometheus_client.parser import text_string_to_metric_families
from websockets.exceptions import ConnectionClosed, InvalidStatus

from hil.actions import parse_action
from hil.api.commands import Handler
from hil.api.live import COMMAND_TIMEOUT_S
from hil.bench.apply import apply
from hil.bench.events import Event
from hil.bench.result import run_result
from raildesign.evaluate import evaluate
from tests.observed import AWKWARD_NAMES, eventually, hear, observed, short_bench


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with observed(record=False, store=tmp_path_factory.mktemp("store")) as served:
        yield served


@pytest.fixture
def live(server):
    server.watch(short_bench())
    server.state_at(0)
    return server


def test_the_state_is_the_plants(live):
    state = live.state_at(40)
    [train], motion = state["trains"], live.bench.plant.trains[0].motion
    assert train["x_m"] == pytest.approx(motion.x_m, abs=1e-3)
    assert train["speed_kmh"] == pytest.approx(motion.v_ms * 3.6, abs=1e-3)
    assert train["to_stop_m"] == pytest.approx(800 - motion.x_m, abs=1e-3)
    assert 10 < train["speed_kmh"] <= train["permitted_kmh"]
    assert (train["mode"], train["trip"], train["next_stop"]) == ("ato", None, "=1+1")
    under = [b["block"] for b in state["blocks"] if b["trains"]]
    assert under == list(range(train["tail_block"], train["block"] + 1))
    assert state["blocks"][train["block"] - 1]["occupied"]
    assert live.http.get("/trains").json() == state["trains"]
    assert live.http.get("/blocks").json() == state["blocks"]


def test_the_layout_carries_the_plans_figures_and_names_as_they_were_typed(live):
    answer = live.http.get("/layout")
    assert answer.headers["content-type"] == "application/json"
    assert answer.headers["x-content-type-options"] == "nosniff"
    assert tuple(station["name"] for station in answer.json()["stations"]) == AWKWARD_NAMES
    assert answer.json()["plan"]["headway_s"] == evaluate(live.bench.layout).headway_s


def test_energy_and_headway_are_set_against_the_plan(live):
    live.state_at(1000)
    result = run_result(live.bench, "finished")
    energy, headway = live.http.get("/energy").json(), live.http.get("/headway").json()
    assert [leg["runs"] for leg in energy["legs"]] == [2, 2]
    for leg in energy["legs"]:
        assert leg["energy_kwh"] == pytest.approx(leg["planned_energy_kwh"], rel=0.02)
    drawn_j = sum(train.motion.energy.drawn_j for train in live.bench.plant.trains)
    assert energy["energy_kwh"] == pytest.approx(drawn_j / 3.6e6, abs=0.01)
    assert headway["min_headway_s"] == result["min_headway_s"]
    measured = [station["min_headway_s"] for station in headway["stations"]]
    assert measured == pytest.approx([120] * 3, abs=1)


def test_a_command_takes_effect_and_returns_its_outcome(live):
    answer = live.http.post("/commands", json={"do": "hold", "train": 1})
    assert answer.json() == {"t_s": 0.0, "message": "hold (train 1)"}
    state = live.state_at(60)
    assert state["trains"][0]["x_m"] == 0
    assert [action["do"] for action in state["in_force"]] == ["hold"]


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        ("{", 400, "not JSON"),
        (b"\xff\xfe{", 400, "not JSON"),
        ("[" * 10_000, 400, "not JSON"),
        ('{"do": "cab", "train": 1, "handle": NaN}', 400, "NaN"),
        ("[]", 422, "JSON object"),
        ("{}", 422, "`do`"),
        ('{"do": ["hold"]}', 422, "unknown"),
        ('{"do": "hodl", "train": 1}', 422, "'hold'"),
        ('{"do": "hold", "train": 9}', 422, "unknown train 9"),
        ('{"do": "hold", "\\ud800": 9}', 422, "unknown"),
        ('{"do": "cab", "train": 1, "handle": 1e999}', 422, "handle"),
        (" " * 20_000, 413, "16384 bytes"),
    ],
    ids=range(12),
)
def test_a_bad_command_is_refused_with_its_cause(live, body, status, cause):
    answer = live.http.post("/commands", content=body)
    assert answer.status_code == status
    assert cause in answer.json()["detail"]


def test_a_bad_query_names_its_parameter(live):
    answer = live.http.get("/events?limit=1000000")
    assert (answer.status_code, answer.json()["detail"][:6]) == (422, "limit:")


def test_the_stream_gives_layout_state_events_and_outcomes(live):
    with live.stream() as socket:
        assert json.loads(socket.recv(15))["type"] == "layout"
        live.advance_to(5)
        assert hear(socket, "event", kind="departed")["train"] == 1
        hear(socket, "state", t_s=5.0)
        socket.send(json.dumps({"id": 7, "command": {"do": "broken_rail", "block": 3}}))
        assert hear(socket, "outcome", id=7)["status"] == 200
        socket.send("nonsense")
        assert hear(socket, "outcome", id=None)["status"] == 400
        socket.send(" " * 20_000)
        with pytest.raises(ConnectionClosed, match="too big"):
            hear(socket, "outcome")


def test_a_new_bench_reaches_the_clients_of_the_old_one(live):
    live.state_at(20)
    with live.stream() as socket:
        epoch = hear(socket, "layout")["epoch"]
        live.watch(short_bench(trains=3))
        assert len(hear(socket, "layout", epoch=epoch + 1)["services"]) == 3
        assert hear(socket, "state", epoch=epoch + 1)["trains"] == []
    assert live.http.get("/events").json() == []


@pytest.mark.parametrize("how", ["disconnected", "fallen silent"])
def test_a_lost_cab_brakes_its_train(live, how):
    def lost():
        return [e["train"] for e in live.http.get("/events").json() if e["kind"] == "cab_lost"]

    assert live.state_at(20)["trains"][0]["speed_kmh"] > 30
    with live.stream() as socket:
        socket.send(json.dumps({"cab": 1}))
        if how == "fallen silent":
            eventually(lost)
    assert eventually(lost) == [1]
    [train] = live.state_at(45)["trains"]
    assert (train["speed_kmh"], train["next_station"]) == (0, 2)
    assert any(how in event["message"] for event in live.http.get("/events").json())


@pytest.mark.parametrize("train", ["1", 1.0, None])
def test_a_cab_that_cannot_be_watched_is_not_worked(live, train):
    command = {"do": "cab", "train": train, "mode": "manual", "handle": 1}
    with live.stream() as socket:
        socket.send(json.dumps({"id": 1, "command": command}))
        assert hear(socket, "outcome", id=1)["status"] == 422
    assert live.state_at(2)["trains"][0]["mode"] == "ato"


@pytest.mark.parametrize("t_s", [0, 1000], ids=["in the depot", "withdrawn"])
def test_a_lost_cab_of_a_train_that_is_off_the_line_ends_no_run(live, t_s):
    live.advance_to(t_s)
    desk = live.observer.publisher.gateway
    live.do(lambda: [desk.hear_cab(2, present) for present in (True, False)])
    assert live.state_at(t_s + 1)


@pytest.mark.long
def test_a_link_that_has_timed_out_degrades_the_health(live):
    assert eventually(lambda: live.http.get("/health").json()["status"] == "ok")
    live.state_at(5)
    live.do(lambda: apply(live.bench, parse_action({"do": "link_deletion", "train": 1})))
    live.state_at(7)
    eventually(lambda: live.http.get("/health").json()["status"] == "degraded")


def test_a_cab_that_keeps_speaking_keeps_its_train(live, monkeypatch):
    monkeypatch.setattr(live.observer.publisher.gateway, "cab_silent_after_s", 1.5)
    with live.stream() as socket:
        for _ in range(20):
            socket.send(json.dumps({"cab": 1}))
            time.sleep(0.1)
        assert live.state_at(20)["trains"][0]["mode"] == "ato"


def test_extra_commands_and_state_can_be_added(live):
    publisher, paused = live.observer.publisher, []
    publisher.gateway.handlers["pause"] = Handler(
        "instructor", lambda c: paused.append(c) or {"a": 1}
    )
    publisher.extras["paused"] = lambda: bool(paused)
    assert live.http.post("/commands", json={"do": "pause"}).json() == {"a": 1}
    eventually(lambda: live.http.get("/state").json().get("paused"))


def test_a_command_that_timed_out_is_never_carried_out(live):
    command = {"do": "hold", "train": 1}
    assert live.do(lambda: live.http.post("/commands", json=command)).status_code == 504
    assert live.http.post("/commands", json={"do": "hold", "train": 2}).status_code == 200
    assert not live.bench.plant.trains[0].held


def test_a_slow_command_that_was_taken_in_time_is_not_said_to_have_timed_out(live):
    slow = Handler("instructor", lambda _: time.sleep(COMMAND_TIMEOUT_S + 0.2) or {})
    live.observer.publisher.gateway.handlers["slow"] = slow
    assert live.http.post("/commands", json={"do": "slow"}).status_code == 200


def test_the_server_is_on_loopback_and_refuses_foreign_pages(live):
    assert live.address.startswith("http://127.0.0.1:")
    command = {"do": "hold", "train": 1}
    for headers in ({"origin": "http://other.test"}, {"origin": "null"}, {"host": "other.test"}):
        assert live.http.post("/commands", json=command, headers=headers).status_code == 403
    with pytest.raises(InvalidStatus, match="403"):
        live.stream(origin="http://other.test").close()
    assert not live.bench.plant.trains[0].held
    own = {"origin": live.address}
    assert live.http.post("/commands", json=command, headers=own).status_code == 200


def test_openapi_describes_the_commands(live):
    schemas = live.http.get("/openapi.json").json()["components"]["schemas"]
    assert {"$ref": "#/components/schemas/Hold"} in schemas["Command"]["oneOf"]
    assert "train" in schemas["Hold"]["properties"]


def test_metrics_are_in_prometheus_format_and_base_units(live):
    [train] = live.state_at(40)["trains"]
    families = text_string_to_metric_families(live.http.get("/metrics").text)
    values = {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}
    assert values["railhil_time_seconds",] == 40
    speed_ms = values["railhil_train_speed_meters_per_second", "1"]
    assert speed_ms == pytest.approx(train["speed_kmh"] / 3.6)
    drawn_j = values["railhil_energy_joules_total", "drawn"]
    assert drawn_j == pytest.approx(train["energy_kwh"] * 3.6e6)


def test_a_stalled_browser_costs_only_itself_and_is_counted(live):
    def dropped():
        live.do(lambda: [live.bench.announce(Event(0, "note", "x" * 1000)) for _ in range(500)])
        return live.http.get("/health").json()["dropped"].get("stream_events")

    with live.stream(max_queue=1, close_timeout=0):  # never read
        eventually(dropped, 60)
        with live.stream() as healthy:
            live.advance_to(3)
            hear(healthy, "state", t_s=3)


def test_a_stalled_server_holds_no_tick_and_is_counted(live):
    server = live.observer.publisher._server.process
    server.send_signal(signal.SIGSTOP)
    try:
        live.do(lambda: [live.bench.announce(Event(0, "note", "x" * 1000)) for _ in range(3000)])
        live.advance_to(10)
    finally:
        server.send_signal(signal.SIGCONT)
    eventually(lambda: {"events", "snapshots"} <= live.http.get("/health").json()["dropped"].keys())
    assert live.state_at(11)
