"""Stages: kernels that are compiled apart and side by side, and then called by their addresses.

A stage takes one argument, a bundle, and returns nothing. Run as a program, this module is a
worker that compiles the stages that it is sent into the cache.
"""

import functools
import logging
import os
import pickle
import pkgutil
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from threading import Thread
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from railmodel.cores import usable_cores
from railmodel.kernel import Kernel, announce_compiling
from railmodel.kernel.cache import cache_folder

_T = TypeVar("_T")
_MOST_WORKERS = 3  # more would only repeat each other's work on the functions that stages share
_INTERPRETED: dict[int, Callable[[Any], None]] = {}  # by address, while Numba is switched off


def stage_addresses(stages: Sequence[Callable[[_T], None]], bundle: _T) -> list[int]:
    """Returns an address for `call_stage` for each stage, having compiled those not yet cached."""
    if numba.config.DISABLE_JIT:
        _INTERPRETED.update((id(stage), stage) for stage in stages)
        return [*map(id, stages)]
    signature = (numba.typeof(bundle),)
    kernels = cast(Sequence[Kernel], stages)
    unloaded = (stage for stage in kernels if signature not in stage.from_python.overloads)
    missing = deque(stage for stage in unloaded if not stage.cache.path(signature).exists())
    if missing:
        announce_compiling()
    count = min(usable_cores(), len(missing), _MOST_WORKERS + 1) - 1
    workers = [Thread(target=_employ, args=(missing, signature)) for _ in range(count)]
    for worker in workers:
        worker.start()
    try:
        for stage in _take(missing.popleft):
            _address(stage, signature)
    finally:
        missing.clear()
        for worker in workers:
            worker.join()
    return [_address(stage, signature) for stage in kernels]


def call_stage(address: int, bundle: object) -> None:
    """In a kernel, runs the stage at `address`."""
    _INTERPRETED[address](bundle)


def _call_by_address(_: Any, address: Any, bundle: Any) -> Any:
    def call(context: Any, builder: Any, __: Any, arguments: Any) -> None:
        kind = context.call_conv.get_function_type(types.none, [bundle])
        stage = builder.inttoptr(arguments[0], ir.PointerType(kind))
        status, _ = context.call_conv.call_function(
            builder, stage, types.none, [bundle], arguments[1:]
        )
        with builder.if_then(status.is_error, likely=False):
            context.call_conv.return_status_propagate(builder, status)

    return types.none(address, bundle), call


_call = intrinsic(_call_by_address)
overload(call_stage, inline="always")(
    lambda address, bundle: lambda address, bundle: _call(address, bundle)
)


@functools.cache
def _address(stage: Kernel, signature: tuple[Any]) -> int:
    stage.from_python.compile(signature)
    compiled = stage.from_python.overloads[signature]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


def _employ(missing: deque[Any], signature: tuple[Any]) -> None:
    """Starts a worker and feeds it stages. Whatever it fails at is later compiled here."""
    places = {"RAILHIL_CACHE": str(cache_folder()), "PYTHONPATH": os.pathsep.join(sys.path)}
    with (
        suppress(OSError),
        subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            env=os.environ | places,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        ) as worker,
    ):
        assert worker.stdin
        assert worker.stdout
        for stage in _take(missing.pop):
            pickle.dump((f"{stage.__module__}:{stage.__qualname__}", signature), worker.stdin)
            worker.stdin.flush()
            if not worker.stdout.readline():
                break
        worker.kill()


def _take(next_one: Callable[[], _T]) -> Iterator[_T]:
    """Yields from a queue that other threads take from too, until it is empty."""
    with suppress(IndexError):
        while True:
            yield next_one()


if __name__ == "__main__":
    logging.disable()
    while True:  # until it is ended, or its input is
        name, wanted = pickle.load(sys.stdin.buffer)
        _address(pkgutil.resolve_name(name), wanted)
        print(flush=True)
