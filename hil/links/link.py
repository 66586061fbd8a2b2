"""One end of a link, and the hooks that watch or change its frames."""

from collections.abc import Callable, Sequence
from typing import Literal

from hil.links.linkspec import Medium
from hil.links.transport import Transport
from hil.protocol.codec import Codec, Subject
from hil.protocol.frame import Frame
from hil.protocol.wiring import Units

Direction = Literal["sent", "received"]
Tap = Callable[[Direction, Sequence[Frame], float], None]
Interceptor = Callable[[Direction, list[Frame], float], list[Frame]]


class Link:
    """One end of a link: it moves frames between a codec and a transport at each tick.

    Frames pass the `interceptors`, which may change them, and then the `taps`, which may not.
    Both are given the direction, the frames and the bench's time. An interceptor is called at
    every tick in each direction, so that it can hold frames back; a tap only when there are some.
    """

    paced = False  # whether the units at the far end go by the wall clock
    fresh = False  # whether they were powered up with the link, and every frame of theirs arrives
    can_garble = False  # whether it damages a `Garbled` frame on the line
    fixed_step = False  # whether its units need every step to be of one length
    delay_s = 0.0  # that its own polling may add between an output and the answer
    far: "Link | None" = None  # the other end, if its units are emulated

    def __init__(
        self,
        name: str,
        codec: Codec,
        transport: Transport,
        medium: Medium = "can",
        fd: bool = False,
    ) -> None:
        self.name, self.codec, self.transport = name, codec, transport
        self.medium, self.fd = medium, fd
        self.units = Units()
        self.interceptors: list[Interceptor] = []
        self.taps: list[Tap] = []
        self.timeouts = 0  # of messages that were needed
        self.ahead_s = 0.0  # of the bench's clock, which stands while units start up

    @property
    def has_frames(self) -> bool:
        """Whether its units send and hear the frames themselves, and not only the signals."""
        return self.medium not in ("modbus", "fmu")

    @property
    def failure(self) -> str:
        return self.transport.failure or self.codec.failure

    def receive(self, now_s: float) -> list[Subject]:
        """Put what has arrived on the wires. Returns the messages that have just lapsed."""
        frames = self._arrivals()
        if self.interceptors or self.taps:
            frames = self._pass("received", frames, now_s)
        return self.codec.accept(frames, now_s + self.ahead_s)

    def send(self, now_s: float) -> None:
        frames = self.codec.frames_due(now_s + self.ahead_s)
        if self.interceptors or self.taps:
            frames = self._pass("sent", frames, now_s)
        self._dispatch(frames)

    def health(self) -> dict[str, int | str]:
        faults = {"garbage": self.transport.garbage, "timeouts": self.timeouts}
        return {"name": self.name, **self.codec.counts(), **faults}

    def leave_safe(self) -> None:
        """Send the safe values, so that the far end need not wait for its time-outs."""
        self._dispatch(self.codec.last_frames())

    def close(self) -> None:
        self.transport.close()

    def _arrivals(self) -> list[Frame]:
        return self.transport.receive()

    def _dispatch(self, frames: list[Frame]) -> None:
        if frames:
            self.transport.send(frames)

    def _pass(self, direction: Direction, frames: list[Frame], now_s: float) -> list[Frame]:
        for interceptor in self.interceptors:
            frames = interceptor(direction, frames, now_s)
        for tap in self.taps if frames else ():
            tap(direction, frames, now_s)
        return frames
