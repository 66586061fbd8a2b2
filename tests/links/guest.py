"""Runs a command under Debian's kernel in QEMU, for the SocketCAN that this computer may lack.

The guest has no network card. It sees this computer's files, and can write to one folder.
"""

import os
import platform
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.firmware.workshop import require

QEMU = "qemu-system-x86_64"
_MODULES = (  # each after those that it needs
    *("virtio_ring", "virtio", "virtio_pci_legacy_dev", "virtio_pci_modern_dev", "virtio_pci"),
    *("netfs", "fscache", "9pnet", "9pnet_virtio", "9p"),
    *("can", "can-raw", "can-dev", "vcan"),
)
_PROCESSOR = "Nehalem"  # the oldest that NumPy runs on; wider vectors are slow to emulate
_INIT = """#!/busybox sh
set -e
for module in {modules}; do /busybox insmod "/$module"; done
share() {{ /busybox mount -t 9p -o "trans=virtio,version=9p2000.L,msize=262144,$3" "$1" "$2"; }}
share computer /root ro,cache=loose
for place in proc:proc sysfs:sys devtmpfs:dev; do
    /busybox mount -t "${{place%:*}}" none "/root/${{place#*:}}"
done
/busybox mkdir /root/dev/shm
share folder /root{folder} cache=mmap
/busybox chroot /root {command}
/busybox touch /root{folder}/succeeded
/busybox sync
/busybox reboot -f
"""


class Guest:
    """Skips the test if it could not boot here."""

    def __init__(self, folder):
        require(QEMU, "busybox")
        if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
            pytest.skip("the guest runs this computer's programs, so it needs Linux on x86-64")
        self._busybox = Path(shutil.which("busybox")).read_bytes()
        if b"/ld-linux" in self._busybox:
            pytest.skip("needs a busybox that is linked statically: install busybox-static")
        unpacked = os.environ.get("RAILHIL_GUEST_KERNEL")
        if not unpacked or not (images := sorted(Path(unpacked).glob("boot/vmlinuz-*"))):
            pytest.skip(
                "set RAILHIL_GUEST_KERNEL to the folder of an unpacked Debian kernel; "
                ".ci/fetch-kernel makes one"
            )
        self._folder, self._image = folder, images[-1]
        release = self._image.name.removeprefix("vmlinuz-")
        self._modules = {path.stem: path for path in Path(unpacked).glob(f"**/{release}/**/*.ko")}

    def run(self, command, environment, patience_s):
        """Boots, runs `command` in the folder with just this environment, and powers off."""
        settings = [
            f"{key}={value}" for key, value in {**environment, "TMPDIR": "/dev/shm"}.items()
        ]
        disk = self._boot_disk([shutil.which("env"), "-iC", self._folder, *settings, *command])
        share, console = "local,security_model=none,multidevs=remap", self._folder / "console.txt"
        machine = [
            *(QEMU, "-accel", "tcg", "-cpu", _PROCESSOR, "-m", "1536", "-no-reboot"),
            *("-nodefaults", "-nic", "none", "-display", "none", "-serial", f"file:{console}"),
            *("-kernel", self._image, "-initrd", disk),
            *("-append", "console=ttyS0 loglevel=1 panic=-1 mitigations=off"),
            *("-virtfs", f"{share},mount_tag=computer,path=/,readonly=on"),
            *("-virtfs", f"{share},mount_tag=folder,path={self._folder}"),
        ]
        try:
            subprocess.run(machine, stdin=subprocess.DEVNULL, timeout=patience_s, check=True)
        finally:
            print(console.read_text(errors="replace") if console.exists() else "no console")
        assert (self._folder / "succeeded").exists(), "the guest failed: see its console's output"

    def _boot_disk(self, command):
        tree, disk = self._folder / "boot", self._folder / "boot.cpio"
        (tree / "root").mkdir(parents=True)
        modules = [self._modules[name] for name in _MODULES if name in self._modules]
        for module in modules:
            shutil.copy(module, tree)
        init = _INIT.format(
            modules=" ".join(module.name for module in modules),
            folder=shlex.quote(str(self._folder)),
            command=shlex.join(map(str, command)),
        )
        for name, content in ("init", init.encode()), ("busybox", self._busybox):
            (tree / name).write_bytes(content)
            (tree / name).chmod(0o755)
        names = "\n".join(path.name for path in tree.iterdir()).encode()
        pack = ["busybox", "cpio", "-o", "-H", "newc", "-F", disk]
        subprocess.run(pack, input=names, cwd=tree, check=True, capture_output=True)
        return disk
