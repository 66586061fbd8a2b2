"""Where the server listens, and whom it lets in."""

import ipaddress
import os
import secrets
import socket
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self
from urllib.parse import urlsplit

from hil.api.roles import ROLES, Role
from railmodel.errors import InputError, Problem

SHORTEST_TOKEN = 16


class Refusal(Exception):
    """A request that will not be served, with its HTTP status."""

    def __init__(self, status: int, cause: str) -> None:
        super().__init__(status, cause)
        self.status, self.cause = status, cause


@dataclass(frozen=True)
class Access:
    """Who may call the server. With no tokens, which only loopback allows, all are instructors."""

    host: str = "127.0.0.1"
    tokens: Mapping[Role, str] = field(default_factory=dict)
    names: Sequence[str] = ()  # by which the server may be called, besides its addresses
    generated: Sequence[Role] = ()  # whose tokens the user has yet to be told

    @classmethod
    def for_host(cls, host: str) -> Self:
        """Reads the tokens from the environment. Beyond loopback, it generates missing ones."""
        tokens = _given_tokens()
        names = os.environ.get("RAILHIL_HOST_NAMES", "").lower().replace(",", " ").split()
        if not is_loopback(host):
            names += [host.lower(), socket.gethostname().lower()]
        generated = [role for role in ROLES if names and role not in tokens]
        tokens.update({role: secrets.token_urlsafe(18) for role in generated})
        return cls(host, tokens, names, generated)

    def check_source(self, host: str, origin: str | None) -> None:
        """Refuses other sites' pages, whether they use our host name or rebind their own."""
        name = _host_name(host)
        by_address = _address(name) is not None and not is_loopback(self.host)
        if not (is_loopback(name) or by_address or name in self.names):
            raise Refusal(403, f"host name {name!r} is not this server's; see RAILHIL_HOST_NAMES")
        if origin is not None and origin.lower().partition("://")[2] != host.lower():
            raise Refusal(403, f"origin {origin!r} is foreign: only this server's pages may call")

    def role_of(self, token: str | None) -> Role:
        if not self.tokens:
            return "instructor"
        if not token:
            raise Refusal(401, "a token is needed, as 'Authorization: Bearer TOKEN' or ?token=")
        for role, known in self.tokens.items():
            if secrets.compare_digest(token.encode(errors="replace"), known.encode()):
                return role
        raise Refusal(401, "the token is not one of this server's")


def is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host.lower() == "localhost"


def listen(host: str, port: int) -> socket.socket:
    """Opens the server's socket. Port 0 takes any free port."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:  # the second is for a name that cannot be encoded
        cause = getattr(error, "strerror", None) or str(error)
        cause = cause.partition(" (while")[0]
        raise InputError.at("--host, --port", f"cannot listen on {host}:{port}: {cause}") from None


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if ipaddress.ip_address(host).is_unspecified:
        host = socket.gethostname()
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _given_tokens() -> dict[Role, str]:
    tokens: dict[Role, str] = {}
    problems = []
    for role in ROLES:
        variable = f"RAILHIL_TOKEN_{role.upper()}"
        if not (token := os.environ.get(variable)):
            continue
        if len(token) < SHORTEST_TOKEN or not token.isascii():
            problems.append(Problem(variable, f"needs at least {SHORTEST_TOKEN} ASCII characters"))
        if token in tokens.values():
            problems.append(Problem(variable, "is the same as another role's token"))
        tokens[role] = token
    if problems:
        raise InputError(problems)
    return tokens


def _host_name(host: str) -> str:
    try:
        return "" if "@" in host else urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None
