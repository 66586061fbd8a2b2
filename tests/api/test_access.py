import json
import socket

import pytest
from websockets.exceptions import InvalidStatus

from hil.api.access import Access, Refusal
from hil.api.roles import ROLES
from railmodel.errors import InputError
from tests.observed import hear, observed, short_bench

COMMANDS = {
    "driver": {"do": "cab", "train": 1, "handle": 0},
    "dispatcher": {"do": "hold", "train": 1},
    "instructor": {"do": "broken_rail", "block": 4},
}


def token(role):
    return f"{role}-0123456789abcdef"


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for role in ROLES:
            patch.setenv(f"RAILHIL_TOKEN_{role.upper()}", token(role))
        with observed(record=False, store=tmp_path_factory.mktemp("store")) as served:
            patch.undo()
            served.watch(short_bench())
            yield served


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.7", "bench.test", ""])
def test_beyond_loopback_every_role_gets_a_token_and_nobody_gets_in_without(host):
    access = Access.for_host(host)
    assert len(set(access.tokens.values())) == len(ROLES)
    assert [access.role_of(access.tokens[role]) for role in ROLES] == list(ROLES)
    for wrong in (None, "", "guess", "é\ud800"):
        with pytest.raises(Refusal, match="401"):
            access.role_of(wrong)


@pytest.mark.parametrize(
    ("bound", "host", "origin", "welcome"),
    [
        ("127.0.0.1", "localhost:80", "http://localhost:80", True),
        ("127.0.0.1", "[::1]:80", None, True),
        ("127.0.0.1", "localhost:80", "http://localhost:81", False),
        ("127.0.0.1", "other.test", "http://other.test", False),
        ("127.0.0.1", "127.0.0.1.other.test", None, False),
        ("127.0.0.1", "other.test@localhost", None, False),
        ("127.0.0.1", "192.0.2.7", None, False),
        ("127.0.0.1", "", None, False),
        ("127.0.0.1", "[", None, False),
        ("0.0.0.0", "192.0.2.7:80", "http://192.0.2.7:80", True),
        ("0.0.0.0", socket.gethostname(), None, True),
        ("0.0.0.0", "other.test", None, False),
    ],
    ids=range(12),
)
def test_host_names_and_origins(bound, host, origin, welcome):
    access = Access.for_host(bound)
    if welcome:
        assert access.check_source(host, origin) is None
    else:
        with pytest.raises(Refusal, match="403"):
            access.check_source(host, origin)


def test_a_proxys_name_makes_tokens_necessary(monkeypatch):
    monkeypatch.setenv("RAILHIL_HOST_NAMES", "Bench.test, rig.test")
    access = Access.for_host("127.0.0.1")
    access.check_source("bench.test", "https://bench.test")
    assert set(access.tokens) == set(ROLES)


def test_weak_and_shared_tokens_are_refused_together(monkeypatch):
    monkeypatch.setenv("RAILHIL_TOKEN_VIEWER", "short")
    monkeypatch.setenv("RAILHIL_TOKEN_DRIVER", token("same"))
    monkeypatch.setenv("RAILHIL_TOKEN_INSTRUCTOR", token("same"))
    with pytest.raises(InputError) as refused:
        Access.for_host("127.0.0.1")
    assert len(refused.value.problems) == 2


def test_every_route_needs_a_token(guarded):
    paths = guarded.http.get("/openapi.json", params={"token": token("viewer")}).json()["paths"]
    for path in (*paths, "/runs", "/runs/1", "/api/v1/openapi.json"):
        address = guarded.address + path.format(run=1, table="events")
        assert guarded.http.get(address).status_code == 401, path
    with pytest.raises(InvalidStatus, match="401"):
        guarded.stream().close()


@pytest.mark.parametrize("role", ROLES)
def test_a_token_does_its_own_job_only(guarded, role):
    headers = {"authorization": f"Bearer {token(role)}"}
    with guarded.stream(f"?token={token(role)}") as stream:
        for job, command in COMMANDS.items():
            expected = 200 if role in (job, "instructor") else 403
            answer = guarded.http.post("/commands", json=command, headers=headers)
            assert answer.status_code == expected
            stream.send(json.dumps({"id": job, "command": command}))
            assert hear(stream, "outcome", id=job)["status"] == expected
        if role in ("viewer", "dispatcher"):
            stream.send(json.dumps({"id": 1, "cab": 1}))
            assert hear(stream, "outcome", id=1)["status"] == 403


def test_a_port_in_use_is_bad_input(railhil):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = railhil("serve", "--port", taken.getsockname()[1])
    assert outcome.status == 2
    assert "cannot listen" in outcome.err
