"""Run the command line as if on another system: `python -m tests.install.elsewhere SYSTEM ...`.

Only railhil's own modules are deceived, since the libraries here are built for this system.
Every one of those modules is imported first, and text opened with no encoding is an error.
"""

import builtins
import importlib
import pkgutil
import re
import sys
import warnings

PACKAGES = ("railmodel", "trackside", "controller", "raildesign", "hil")
_LINUX = r"sched_.*|SCHED_.*|timerfd_.*|pipe2|epoll|AF_CAN|CLOCK_BOOTTIME"
_POSIX = (
    r"fork|openpty|ttyname|setsid|killpg|nice|get(uid|pgid|loadavg)|sysconf|uname|mkfifo|fchmod"
    r"|[gs]et_blocking|O_(CLOEXEC|NONBLOCK|DIRECTORY|NOCTTY|NOFOLLOW)|CLOCK_.*|clock_.*|poll"
    r"|SIG(KILL|ALRM|HUP|PIPE|STOP|CONT|USR.)|alarm|setitimer|pthread_.*|AF_UNIX|MSG_DONTWAIT"
)
_POSIX_MODULES = {"fcntl", "termios", "tty", "pty", "resource", "pwd", "grp"}
_SYSTEM_MODULES = {"os", "sys", "signal", "time", "select", "socket"}


class Disguised:
    def __init__(self, module, system):
        self._module, windows = module, system == "win32"
        self._hidden = re.compile(f"{_LINUX}|{_POSIX}" if windows else _LINUX)
        self.name, self.platform = "nt" if windows else "posix", system

    def __getattr__(self, name):
        if self._hidden.fullmatch(name):
            raise AttributeError(name)
        return getattr(self._module, name)


def pretend(system):
    real_import = builtins.__import__

    def import_(name, globals=None, *more, **named):
        ours = (globals or {}).get("__name__", "").partition(".")[0] in PACKAGES
        if ours and system == "win32" and name in _POSIX_MODULES:
            raise ModuleNotFoundError(name)
        module = real_import(name, globals, *more, **named)
        return Disguised(module, system) if ours and name in _SYSTEM_MODULES else module

    builtins.__import__ = import_
    warnings.filterwarnings("error", category=EncodingWarning, module="|".join(PACKAGES))


def import_everything():
    for package in map(importlib.import_module, PACKAGES):
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if not found.name.endswith("__main__"):
                importlib.import_module(found.name)


if __name__ == "__main__":
    pretend(sys.argv[1])
    import_everything()
    importlib.import_module("hil.cli").main(sys.argv[2:])
