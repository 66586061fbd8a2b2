"""What the server's process is told as it starts."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hil.api.access import Access
from hil.api.broker import Broker


@dataclass(frozen=True)
class ServerSettings:
    access: Access
    store: Path
    command_schema: dict[str, Any]
    broker: Broker | None = None
