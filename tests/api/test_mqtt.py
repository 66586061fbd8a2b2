import json

import pytest

from hil.api.broker import Broker
from railmodel.errors import InputError
from tests.mosquitto import MOSQUITTO, Mosquitto
from tests.observed import eventually, observed, record, short_bench

HOLD = json.dumps({"id": 1, "command": {"do": "hold", "train": 1}})


@pytest.fixture
def broker(tmp_path):
    if not MOSQUITTO:
        pytest.skip("needs the mosquitto broker")
    with Mosquitto(tmp_path) as mosquitto:
        yield mosquitto


def heard(client, topic, **wanted):
    def matching():
        rows = map(json.loads, client.heard.get(f"railhil/{topic}", []))
        return next((row for row in rows if wanted.items() <= row.items()), None)

    return eventually(matching)


def test_a_whole_run_is_published_however_fast_it_is(broker, store):
    client = broker.client()
    result = record(short_bench(), store, mqtt=broker.url)
    eventually(lambda: client.heard.get("railhil/status") == [b"online", b"offline"])
    assert heard(client, "result")["verdict"] == "pass"
    assert len(client.heard["railhil/legs"]) == 4
    assert heard(client, "events", kind="withdrawn", train=2)

    latecomer = broker.client()
    assert heard(latecomer, "headway")["min_headway_s"] == result["min_headway_s"]
    legs = heard(latecomer, "energy")["legs"]
    drawn_kwh = sum(train["energy_kwh"] for train in result["trains"])
    assert sum(2 * leg["energy_kwh"] for leg in legs) == pytest.approx(drawn_kwh, abs=0.01)
    assert heard(latecomer, "layout")["name"] == "=2+2"


def test_a_restarted_broker_is_found_again_and_a_dead_server_leaves_its_will(broker):
    with observed(mqtt=broker.url) as live:
        live.watch(short_bench())
        broker.stop()
        eventually(lambda: live.http.get("/health").json()["status"] == "degraded")
        live.state_at(20)
        eventually(lambda: live.http.get("/health").json()["dropped"].get("mqtt_states"))
        broker.start()
        client = broker.client()
        assert heard(client, "trains/1", t_s=20)["speed_kmh"] > 30
        assert heard(client, "layout")
        eventually(lambda: live.said[-1].endswith(f"{broker.port} connected"))
        assert "not connected" in live.said[-2]

        client.publish("railhil/commands/desk", HOLD, qos=1).wait_for_publish()
        live.state_at(21)
        assert heard(client, "state", t_s=21)["in_force"] == []  # commands are opt-in

        live.observer.publisher._server.process.kill()
        eventually(lambda: client.heard["railhil/status"][-1] == b"lost")
        live.advance_to(30)
        eventually(lambda: "has gone" in live.said[-1])


def test_a_desk_drives_in_its_role_and_its_silence_brakes(broker):
    client = broker.client()
    stale = {"command": {"do": "cab", "train": 2, "mode": "restricted"}}
    client.publish("railhil/commands/old", json.dumps(stale), 1, True).wait_for_publish()
    with observed(mqtt=broker.url, mqtt_role="driver") as live:
        desk = live.observer.publisher.gateway
        desk.cab_silent_after_s = 1e3
        live.watch(short_bench())
        live.advance_to(1)
        drive = {"do": "cab", "train": 1, "mode": "manual", "handle": 1, "vigilance": True}
        for payload in (b"\xff", HOLD, json.dumps({"id": 2, "command": drive})):
            client.publish("railhil/commands/desk", payload)
        statuses = [heard(client, "outcomes/desk", id=each)["status"] for each in (None, 1, 2)]
        assert statuses == [400, 403, 200]
        assert live.state_at(8)["trains"][0]["speed_kmh"] > 10
        assert "railhil/outcomes/old" not in client.heard

        desk.cab_silent_after_s = 0.1
        heard(client, "events", kind="cab_lost", train=1)
        assert live.state_at(25)["trains"][0]["speed_kmh"] == 0


@pytest.mark.skipif(not MOSQUITTO, reason="needs the mosquitto broker")
@pytest.mark.parametrize(
    ("demand", "query"),
    [("allow_zero_length_clientid false", ""), ("clientid_prefixes rig/2", "?client_id=rig%2F2")],
)
@pytest.mark.long
def test_a_broker_that_needs_a_client_id_is_given_one(tmp_path, demand, query):
    with Mosquitto(tmp_path, f"{demand}\n") as strict, observed(mqtt=strict.url + query) as live:
        eventually(lambda: any(line.endswith(f"{strict.port} connected") for line in live.said))


def test_a_brokers_address_is_understood():
    assert Broker.from_options("a/lab?client_id=7") == Broker("a", 1883, "lab", client_id="7")
    assert Broker.from_options("broker.test") == Broker("broker.test", 1883)
    secure = Broker("::1", 8883, "lab/rig 2", tls=True, user="me")
    assert Broker.from_options("mqtts://me@[::1]/lab/rig%202/") == secure


@pytest.mark.parametrize(
    "url",
    [
        *("", "http://a", "a:0", "a:port", "[", "a/b/#", "a/+", "a/$SYS", "me:secret@a"),
        *("a?b=c", "a?client_id=", "a?client_id=%00", "a?client_id=b&password=secret"),
    ],
)
def test_a_bad_address_is_refused_without_its_password(url):
    with pytest.raises(InputError, match="--mqtt") as refused:
        Broker.from_options(url)
    assert "secret" not in str(refused.value)
