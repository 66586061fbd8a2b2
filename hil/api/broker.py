"""Where the MQTT broker is, and how to sign in to it."""

import os
from dataclasses import dataclass, field
from typing import Self
from urllib.parse import unquote, urlsplit

from hil.api.roles import Role
from railmodel.errors import InputError

_PORTS = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    prefix: str = "railhil"
    tls: bool = False
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    role: Role | None = None  # in which commands are taken; None takes none
    client_id: str | None = None  # None has one made up

    @classmethod
    def from_options(cls, url: str | None, role: Role | None = None) -> Self | None:
        """Parses `url`, which is `[mqtt[s]://][USER@]HOST[:PORT][/PREFIX][?client_id=ID]`.

        Errors never repeat a password.
        """
        if url is None:
            if role:
                raise InputError.at("--mqtt-commands", "needs --mqtt, with the broker's address")
            return None
        url, names_client, client_id = url.partition("?client_id=")
        if names_client and not _is_client_id(client_id):
            raise InputError.at("--mqtt", "client_id must be printable text, with no &, ? or #")
        try:
            parts = urlsplit(url if "://" in url else f"mqtt://{url}")
            port = parts.port
        except ValueError:
            raise InputError.at("--mqtt", "must look like mqtt://HOST:PORT/PREFIX") from None
        prefix = unquote(parts.path).strip("/") or cls.prefix
        if parts.scheme not in _PORTS or not parts.hostname or port == 0:
            raise InputError.at("--mqtt", "must look like mqtt://HOST:PORT/PREFIX, or mqtts://")
        if "#" in url or "?" in url or set(prefix) & set("+#$") or not prefix.isprintable():
            raise InputError.at("--mqtt", "a topic prefix may not hold +, #, ? or $")
        if parts.password is not None:
            cause = "other users can read a command line: put the password in RAILHIL_MQTT_PASSWORD"
            raise InputError.at("--mqtt", cause)
        return cls(
            host=parts.hostname,
            port=port or _PORTS[parts.scheme],
            prefix=prefix,
            tls=parts.scheme == "mqtts",
            user=unquote(parts.username) if parts.username else None,
            password=os.environ.get("RAILHIL_MQTT_PASSWORD"),
            role=role,
            client_id=unquote(client_id) or None,
        )


def _is_client_id(quoted: str) -> bool:
    return bool(quoted) and unquote(quoted).isprintable() and not set(quoted) & set("&?#")
