"""The parts of a RailJSON infrastructure that are read, and the file that holds them."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from railmodel.files.document import Document
from railmodel.files.foreign import Foreign
from railmodel.files.layouts.draft import EndOf, NetworkDraft, Origin
from railmodel.schema import Location

ROUNDING_M = 0.001  # positions that differ by no more are one place


def _id_in(reference: Any) -> Any:
    """Version 2 refers to an object by its id and its type, and version 3 by its id alone."""
    return reference.get("id") if isinstance(reference, dict) else reference


_Id = Annotated[str, Field(min_length=1)]
_Reference = Annotated[_Id, BeforeValidator(_id_in)]
_Offset = Annotated[float, Field(ge=0, le=1e7)]
_SpeedMs = Annotated[float, Field(gt=0, le=1e9)]


class OsrdObject(Foreign):
    id: _Id

    @property
    def name(self) -> str:
        return ""


class _Label(Foreign):
    label: str | None = None


class _Extensions(Foreign):
    sncf: _Label | None = None


class _Labelled(OsrdObject):
    label: str | None = None  # version 2
    extensions: _Extensions | None = None

    @property
    def name(self) -> str:
        sncf = self.extensions.sncf if self.extensions else None
        return ((sncf.label if sncf else None) or self.label or "").strip()


class OsrdRange(Foreign):
    begin: _Offset
    end: _Offset

    @field_validator("end")
    @classmethod
    def _follows_begin(cls, end: float, info: ValidationInfo) -> float:
        if end < info.data.get("begin", 0):
            raise ValueError(f"{end:.10g} must not be less than begin")
        return end


class _Slope(OsrdRange):
    gradient: float = Field(ge=-150, le=150)


class _Curve(OsrdRange):
    radius: float
    """Its sign is the hand of the curve, and straight track has 0."""

    @field_validator("radius")
    @classmethod
    def _can_be_run_over(cls, radius: float) -> float:
        if 0 < abs(radius) < 10:
            raise ValueError(f"must be at least 10 m, or 0 for straight track, not {radius:.10g}")
        return radius


class OsrdTrack(OsrdObject):
    length: float = Field(gt=0, le=1e7)
    slopes: tuple[_Slope, ...] | None = None
    curves: tuple[_Curve, ...] | None = None


class _TrackRange(OsrdRange):
    track: _Reference
    applicable_directions: Literal["START_TO_STOP", "STOP_TO_START", "BOTH"] = "BOTH"


class OsrdSpeedSection(OsrdObject):
    speed_limit: _SpeedMs | None = None
    speed: _SpeedMs | None = None  # version 2
    track_ranges: tuple[_TrackRange, ...]
    on_routes: tuple[str, ...] | None = None


class _Endpoint(Foreign):
    track: _Reference
    endpoint: Literal["BEGIN", "END"]

    @property
    def end(self) -> EndOf:
        return EndOf(self.track, "start" if self.endpoint == "BEGIN" else "end")


class _Link(OsrdObject):
    src: _Endpoint
    dst: _Endpoint


class _Connection(Foreign):
    src: _Id
    dst: _Id
    bidirectional: bool = True


class OsrdSwitchType(OsrdObject):
    ports: tuple[_Id, ...]
    groups: dict[str, tuple[_Connection, ...]]


class OsrdSwitch(_Labelled):
    switch_type: _Reference
    ports: dict[str, _Endpoint]


class OsrdPlaced(OsrdObject):
    track: _Reference
    position: _Offset


class _LogicalSignal(Foreign):
    settings: dict[str, str] = Field(default_factory=dict)

    @property
    def is_distant(self) -> bool:
        return self.settings.get("distant", "").lower() == "true"


class OsrdSignal(_Labelled, OsrdPlaced):
    direction: Literal["START_TO_STOP", "STOP_TO_START"]
    logical_signals: tuple[_LogicalSignal, ...] | None = None


class _Infrastructure(Foreign):
    version: str = ""
    track_sections: tuple[OsrdTrack, ...] = Field(min_length=1)
    track_section_links: tuple[_Link, ...] = ()
    switch_types: tuple[OsrdSwitchType, ...] = ()
    extended_switch_types: tuple[OsrdSwitchType, ...] = ()
    switches: tuple[OsrdSwitch, ...] = ()
    speed_sections: tuple[OsrdSpeedSection, ...] = ()
    buffer_stops: tuple[OsrdPlaced, ...] = ()
    detectors: tuple[OsrdPlaced, ...] = ()
    signals: tuple[OsrdSignal, ...] = ()


Row = TypeVar("Row", bound=OsrdObject)


class OsrdFile:
    """A parsed file, with the draft that it fills."""

    def __init__(self, document: Document, draft: NetworkDraft) -> None:
        self.document, self.draft = document, draft
        self.infra = document.parse(_Infrastructure)

    def place(self, *location: str | int) -> str:
        return self.document.problem(location, "").place

    def each(self, table: str, rows: Sequence[Row]) -> Iterator[tuple[Origin, Row]]:
        """Yields the objects of one table with their origins. A repeated id is refused."""
        seen: dict[str, str] = {}
        for index, row in enumerate(rows):
            place = f"{self.place(table, index)} ({row.id})"
            if seen.setdefault(row.id, place) == place:
                yield Origin(row.id, row.name, place), row
            else:
                self.draft.refuse(place, f"has the same id as {seen[row.id]}")

    def list_unread_keys(self) -> None:
        """Leaves out each table, and each key of an object, that says something and is not read."""
        for key in self._unread(self.infra, ()):
            self.draft.leave_out(f"the {key}", self.place(key))
        for table, rows in self.infra:
            for index, row in enumerate(rows if isinstance(rows, tuple) else ()):
                for key in self._unread(row, (table, index)):
                    self.draft.leave_out(f"the {key} of {table}", self.place(table, index, key))

    def _unread(self, parsed: Foreign, location: Location) -> Iterator[str]:
        node = self.document.root
        for step in location:
            node = node.child(step) or node
        read = {id(node.child(key)) for key in parsed.model_fields_set}
        for key, child in node.value.items():
            if id(child) not in read and child.value not in (None, "", [], {}, "BOTH"):
                yield key
