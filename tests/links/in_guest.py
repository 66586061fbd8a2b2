"""The guest's part of `test_socketcan.py`: runs the bench files that are named on its command line.

They share one process, because Python takes longer to start in the guest than a run does.
"""

import contextlib
import json
import subprocess
import sys
import time
from pathlib import Path

from hil.cli import main
from hil.links.benchfile import bench_from_options
from hil.links.opening import open_once
from hil.links.resolving import resolve_links
from hil.protocol.wiring import Units

CLASSIC_MTU, FD_MTU = 16, 72


def add_interface(name, mtu):
    subprocess.run(["ip", "link", "add", name, "mtu", str(mtu), "type", "vcan"], check=True)
    subprocess.run(["ip", "link", "set", name, "up"], check=True)


@contextlib.contextmanager
def witness(log):
    """`candump` listens from before the block until it has written all that the block sent."""

    def mark(frame):
        while f" {frame}" not in log.read_text():
            assert candump.poll() is None, "candump has ended"
            subprocess.run(["cansend", "vcan0", frame], check=True)
            time.sleep(0.05)

    command = ["candump", "-L", "vcan0"]
    with log.open("w") as out, subprocess.Popen(command, stdout=out) as candump:
        try:
            mark("7FE#")
            yield
            mark("7FF#")
        finally:
            candump.terminate()


def run(bench, arguments):
    began = time.monotonic()
    with (
        witness(bench.with_suffix(".log")),
        bench.with_suffix(".out").open("w") as out,
        bench.with_suffix(".err").open("w") as err,
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main([*arguments, "--bench", str(bench)])
        except SystemExit as ended:
            bench.with_suffix(".status").write_text(str(ended.code or 0))
    print(f"{bench.stem} took {time.monotonic() - began:.0f} s", flush=True)


def troubles_around_a_burst():
    """Before, at and after more frames than a socket holds."""
    file = bench_from_options(
        name="cab", trains=1, type="can", interface="socketcan", channel="vcan0"
    )
    (setup,) = resolve_links(file, Units((1,)))
    troubles = []
    with contextlib.closing(open_once(setup, print)) as transport:
        for frames in 10, 3000, 10:
            subprocess.run(["cangen", "vcan0", "-g", "0", "-n", str(frames)], check=True)
            transport.receive()
            troubles.append(transport.failure)
    return troubles


if __name__ == "__main__":
    add_interface("vcan0", FD_MTU)
    add_interface("vcan1", CLASSIC_MTU)
    Path("burst.json").write_text(json.dumps(troubles_around_a_burst()))
    for name in sys.argv[2:]:
        run(Path(name), json.loads(sys.argv[1]))
