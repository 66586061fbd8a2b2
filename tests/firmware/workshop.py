"""Exports the C units, builds them as a user would, and writes bench files for them."""

import os
import shutil
import subprocess

import pytest
import yaml

from hil.firmware.export import export_firmware
from railmodel.files import save_model

PUBLISHED = "example:two-stations-published"
PATIENCE_S = 60  # for a program to answer on an overloaded machine
QEMU = "qemu-system-arm"
_MEDIA = {
    "serial": {"type": "serial", "port": "pty"},
    "slcan": {"type": "can", "interface": "slcan", "channel": "pty", "baud": 1_000_000},
}


def require(*tools):
    if os.name != "posix":
        pytest.skip("needs pseudo-terminals")
    for tool in tools:
        if not shutil.which(tool):
            pytest.skip(f"{tool} is not installed")


class Workshop:
    def __init__(self, layout, folder):
        self.layout, self.folder, self.plan = layout, folder, folder / "plan.json"
        export_firmware(layout, folder)
        save_model(layout.source, self.plan)

    def make(self, target, *settings):
        require("make", "cc")
        subprocess.run(["make", "--silent", "-C", self.folder, target, *settings], check=True)
        return str(self.folder / target)

    def host(self, unit, framing="serial", serve="1", lock_step=True):
        """The command that runs a unit under the sanitizers."""
        program = self.make(f"build/sanitized/{unit}")
        return [program, f"--{framing}", "{port}", "--serve", serve, *["--lock-step"] * lock_step]

    def qemu(self, unit, *settings):
        require("arm-none-eabi-gcc", QEMU)
        image = self.make(f"build/cortex-m3/{unit}.elf", *settings)
        board = "-M mps2-an385 -display none -monitor none -nic none"
        port = "-chardev serial,id=uart,path={port} -serial chardev:uart"
        return [QEMU, *board.split(), *port.split(), "-kernel", image]

    def link(self, unit, framing, serve, lock_step=True, command=None):
        return {
            "name": f"{unit} {serve}",
            **_MEDIA[framing],
            "trains" if unit == "onboard" else "blocks": serve,
            "command": command or self.host(unit, framing, serve, lock_step),
            "lock_step": lock_step,
            "start_timeout_s": PATIENCE_S,
        }

    def bench(self, *links):
        path = self.folder / "test-bench.yaml"
        path.write_text(
            yaml.safe_dump({"format": "railhil-bench", "version": 1, "links": [*links]})
        )
        return path
