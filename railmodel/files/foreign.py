"""What the readers of other programs' formats share."""

from dataclasses import dataclass, field
from typing import Any

from pydantic import ConfigDict

from railmodel.files.document import Document, M, validate
from railmodel.schema import Location, Model


class Foreign(Model):
    """Part of another program's file, which may hold keys that do not concern us."""

    model_config = ConfigDict(extra="ignore")


@dataclass
class Conversion:
    """Native data in the making, which remembers where in its source each part came from."""

    source: Document
    data: dict[str, Any]
    origins: dict[Location, Location] = field(default_factory=dict)

    def add(self, key: str, origin: Location, **row: object) -> None:
        rows = self.data.setdefault(key, [])
        self.origins[key, len(rows)] = origin
        self.origins.setdefault((key,), origin[:-1])
        rows.append(row)

    def build(self, model: type[M]) -> M:
        def locate(location: Location, cause: str) -> Any:
            parts = (location[:length] for length in range(len(location), -1, -1))
            origin = next((self.origins[part] for part in parts if part in self.origins), ())
            key = location[-1] if location and isinstance(location[-1], str) else ""
            return self.source.problem(origin, f"{key} {cause}".strip())

        return validate(model, self.data, locate)
