"""The `bench` fixture. Pytest loads this in every project, so it imports nothing until asked."""

import inspect
import warnings
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from hil.scenario.session import BenchSession

_SESSION = pytest.StashKey["BenchSession"]()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("railhil")
    group.addoption(
        "--railhil-plan",
        default="example:two-stations-published",
        help="The plan for tests whose marker names none.",
    )
    group.addoption("--railhil-bench", help="A bench file: which units are real.")
    group.addoption(
        "--railhil-link",
        default="direct",
        choices=["direct", "can", "serial"],
        help="The link to the emulated units.",
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "railhil(plan, trains=1, headway_s=120, seed=0): what the `bench` fixture runs"
    )


@pytest.fixture
def bench(request: pytest.FixtureRequest) -> Iterator["BenchSession"]:
    """A bench at time 0, with its first train in the platform."""
    from hil.actions.base import unknown
    from hil.bench.attach import attach
    from hil.bench.bench import Bench
    from hil.plant.service import regular_service
    from hil.runs.plans import open_layout
    from hil.scenario.session import BenchSession

    option, marker = request.config.getoption, request.node.get_closest_marker("railhil")

    def build(plan: str = "", trains: int = 1, headway_s: float = 120, seed: int = 0) -> Bench:
        if trains < 1:
            pytest.fail("the railhil marker needs at least one train", pytrace=False)
        layout = open_layout(str(plan) or option("--railhil-plan"))
        return Bench(layout, regular_service(trains, headway_s), seed=seed)

    known = inspect.signature(build).parameters
    for key in (key for key in (marker.kwargs if marker else ()) if key not in known):
        pytest.fail(unknown("key of the railhil marker", key, known), pytrace=False)
    with build(*marker.args, **marker.kwargs) if marker else build() as plant:
        attach(plant, option("--railhil-bench"), option("--railhil-link"), spare=True)
        request.node.stash[_SESSION] = session = BenchSession(plant)
        yield session


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, Any, Any]:
    """Judges the bench after the test's body, so that findings fail the test, not its teardown."""
    if _SESSION not in item.stash:
        return (yield)
    session = item.stash[_SESSION]
    try:
        with _forgotten_awaits() as forgotten:
            outcome = yield
    finally:
        waived = (f"{w['kind']}: {w['message']} ({w['reason']})" for w in session.waived)
        item.user_properties += [("waived", words) for words in waived]
        item.user_properties += [("not tested", words) for words in session.untested()]
    session.conclude()
    if forgotten:
        raise AssertionError(forgotten[0])
    return outcome


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter) -> None:
    """Lists what was waived or not tested, beside the verdict."""
    reports = [r for key in ("passed", "failed") for r in terminalreporter.stats.get(key, ())]
    for heading in ("waived", "not tested"):
        lines = [f"{r.nodeid}: {v}" for r in reports for k, v in r.user_properties if k == heading]
        if lines:
            terminalreporter.section(f"railhil: {heading}")
            terminalreporter.line("\n".join(lines))


@contextmanager
def _forgotten_awaits() -> Iterator[list[str]]:
    """Collects the warnings of coroutines that were never awaited, which Python lets pass."""
    forgotten: list[str] = []
    with warnings.catch_warnings():
        show_other = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *where: Any) -> None:
            if category is RuntimeWarning and str(message).endswith("was never awaited"):
                forgotten.append(str(message))
            else:
                show_other(message, category, *where)

        warnings.filterwarnings("always", "coroutine .* was never awaited", RuntimeWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield forgotten
