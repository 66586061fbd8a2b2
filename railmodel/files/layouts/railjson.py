"""Reads the infrastructure of OSRD's RailJSON, versions 2 and 3.

A track keeps its id and its offsets, so `START_TO_STOP` is up.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from railmodel.errors import InputError
from railmodel.files.document import Document
from railmodel.files.layouts.draft import EndOf, NetworkDraft, Origin
from railmodel.files.layouts.railjson_profiles import OsrdProfiles
from railmodel.files.layouts.railjson_schema import (
    ROUNDING_M,
    OsrdFile,
    OsrdPlaced,
    OsrdSignal,
    OsrdTrack,
)
from railmodel.files.layouts.railjson_switches import join_tracks, joined_ends
from railmodel.network.elements import ENDS, End


class _Stop(NamedTuple):
    at_m: float
    origin: Origin


def is_railjson(text: str) -> bool:
    return text.lstrip().startswith("{") and '"track_sections"' in text


def read_layout(text: str, draft: NetworkDraft) -> None:
    """Fills the draft from a file's text."""
    document = Document.from_text(text, draft.file)
    _check_version(document)
    file = OsrdFile(document, draft)
    if not file.infra.version.startswith(("2.", "3.")):
        draft.assume("the file has the shape of RailJSON 3", file.place("version"))
    layout = _Layout(file)
    layout.add_tracks()
    join_tracks(file)
    layout.add_detectors()
    layout.add_signals()
    file.list_unread_keys()


def _check_version(document: Document) -> None:
    version = document.root.child("version")
    if version and version.text.partition(".")[0] in ("0", "1"):
        cause = f"RailJSON {version.text} is too old; versions 2 and 3 are read"
        raise InputError([document.problem(("version",), cause)])


class _Layout:
    """Lays the tracks, each as far as its buffer stops, and places what stands beside them."""

    def __init__(self, file: OsrdFile) -> None:
        self.file, self.draft = file, file.draft
        self._joined = joined_ends(file)
        self._lengths_m = {track.id: track.length for track in file.infra.track_sections}
        self._extents_m: dict[str, tuple[float, float]] = {}

    def add_tracks(self) -> None:
        profiles, stops = OsrdProfiles(self.file), self._buffer_stops()
        for origin, track in self.file.each("track_sections", self.file.infra.track_sections):
            closing = self._closing_stops(track, sorted(stops[track.id]))
            from_m = closing["start"].at_m if "start" in closing else 0.0
            to_m = closing["end"].at_m if "end" in closing else track.length
            if max(from_m, track.length - to_m) > ROUNDING_M:
                self.draft.leave_out("track behind a buffer stop", origin.place)
            self._extents_m[track.id] = from_m, to_m
            rows = profiles.rows(track, from_m, to_m, origin.place)
            self.draft.add("tracks", origin, from_m=from_m, to_m=to_m, **rows)
            self._add_ends(origin, closing)

    def add_detectors(self) -> None:
        for origin, detector in self.file.each("detectors", self.file.infra.detectors):
            self._add("joints", "a detector", origin, detector)

    def add_signals(self) -> None:
        for origin, signal in self.file.each("signals", self.file.infra.signals):
            if self._can_show_stop(signal, origin.place):
                facing = "up" if signal.direction == "START_TO_STOP" else "down"
                self._add("signals", "a signal", origin, signal, facing=facing)

    def _buffer_stops(self) -> dict[str, list[_Stop]]:
        stops = defaultdict(list)
        for origin, stop in self.file.each("buffer_stops", self.file.infra.buffer_stops):
            if (at_m := self._position_m(stop, origin.place)) is not None:
                stops[stop.track].append(_Stop(at_m, origin))
        return stops

    def _closing_stops(self, track: OsrdTrack, stops: list[_Stop]) -> dict[End, _Stop]:
        """Returns the stop that closes each free end of a track, and leaves out the others."""
        free = [end for end in ENDS if EndOf(track.id, end) not in self._joined]
        closing = dict(_match_stops(track.length, free, stops))
        for stop in stops:
            if stop not in closing.values():
                self.draft.leave_out("a buffer stop that closes no track end", stop.origin.place)
        return closing

    def _add_ends(self, track: Origin, closing: dict[End, _Stop]) -> None:
        for end in ENDS:
            if end in closing:
                self.draft.add("ends", closing[end].origin, track=track.id, end=end)
            elif EndOf(track.id, end) not in self._joined:
                self.draft.assume("a track end with no switch or buffer stop is open", track.place)
                origin = Origin(f"{track.id}.{end}", "", track.place)
                self.draft.add("ends", origin, track=track.id, end=end, kind="open")

    def _can_show_stop(self, signal: OsrdSignal, place: str) -> bool:
        if signal.logical_signals is None:
            self.draft.assume("a signal that does not say what it shows is a main signal", place)
            return True
        if all(each.is_distant for each in signal.logical_signals):
            what = "a distant signal" if signal.logical_signals else "a signal that shows nothing"
            self.draft.leave_out(what, place)
            return False
        self.draft.leave_out("a main signal's signalling system and settings", place)
        return True

    def _add(self, table: str, what: str, origin: Origin, row: OsrdPlaced, **fields: str) -> None:
        if (at_m := self._position_m(row, origin.place)) is None:
            return
        from_m, to_m = self._extents_m[row.track]
        if from_m <= at_m <= to_m:
            self.draft.add(table, origin, track=row.track, at_m=at_m, **fields)
        else:
            self.draft.leave_out(f"{what} behind a buffer stop", origin.place)

    def _position_m(self, row: OsrdPlaced, place: str) -> float | None:
        """Returns where an object is on its track, or refuses one that is on none."""
        if (length_m := self._lengths_m.get(row.track)) is None:
            self.draft.refuse(place, f"there is no track named {row.track!r}")
        elif row.position > length_m + ROUNDING_M:
            cause = f"{row.position:.10g} m is off track {row.track}"
            self.draft.refuse(place, f"{cause}, which is {length_m:.10g} m long")
        else:
            return min(row.position, length_m)
        return None


def _match_stops(
    length_m: float, free: list[End], stops: list[_Stop]
) -> Iterator[tuple[End, _Stop]]:
    """Pairs a track's free ends with its stops, which ascend. Some track is always left."""
    if len(free) == 2 and stops:
        if stops[0].at_m < stops[-1].at_m:
            yield from (("start", stops[0]), ("end", stops[-1]))
        else:
            yield "start" if stops[0].at_m < length_m / 2 else "end", stops[0]
    elif free == ["start"] and (met := [stop for stop in stops if stop.at_m < length_m]):
        yield "start", met[-1]  # the first that a train meets, coming from the joined end
    elif free == ["end"] and (met := [stop for stop in stops if stop.at_m > 0]):
        yield "end", met[0]
