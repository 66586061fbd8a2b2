"""A unit that is a program, which the bench starts and stops."""

import subprocess
import time
from collections.abc import Sequence
from pathlib import Path

from hil.links.transport import LinkDown, Transport
from hil.protocol.frame import Frame

_SHUTDOWN_S = 0.05  # for the program to read the bench's safe values
_PATIENCE_S = 2.0
_STANDARD_ERROR = 2  # standard output is for the bench's results alone


class Program(Transport):
    """The transport to a program, which is lost when the program ends."""

    def __init__(
        self, inner: Transport, command: Sequence[str], folder: Path, stdio: int | None = None
    ) -> None:
        self._inner, self._name = inner, command[0]
        try:  # in a session of its own, so that Ctrl-C reaches the bench first
            self.process = subprocess.Popen(
                command,
                cwd=folder,
                stdin=stdio or subprocess.DEVNULL,
                stdout=stdio or _STANDARD_ERROR,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # on Windows
            )
        except (OSError, ValueError) as error:
            inner.close()
            cause = getattr(error, "strerror", None) or error
            raise LinkDown(f"cannot start {self._name}: {cause}") from error

    def send(self, frames: Sequence[Frame]) -> None:
        self._inner.send(frames)

    def receive(self) -> list[Frame]:
        frames = self._inner.receive()
        self.garbage = self._inner.garbage
        if not frames and (status := self.process.poll()) is not None:
            how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
            raise LinkDown(f"{self._name} {how}")
        return frames

    def wait(self, seconds: float) -> None:
        self._inner.wait(seconds)

    @property
    def failure(self) -> str:
        return self._inner.failure

    def close(self) -> None:
        if self.process.poll() is None:
            time.sleep(_SHUTDOWN_S)
            self.process.terminate()
        try:
            self.process.wait(_PATIENCE_S)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self._inner.close()
