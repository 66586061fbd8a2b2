"""The `bench` fixture. Pytest loads this in every project, so it imports nothing until asked."""

from collections.abc import Generator, Iterator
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
    from hil.bench.bench import Bench
    from hil.bench.service import regular_service
    from hil.cli.plans import open_layout
    from hil.links.attach import attach
    from hil.scenario.session import BenchSession

    option, marker = request.config.getoption, request.node.get_closest_marker("railhil")

    def build(plan: str = "", trains: int = 1, headway_s: float = 120, seed: int = 0) -> Bench:
        layout = open_layout(str(plan) or option("--railhil-plan"))
        return Bench(layout, regular_service(trains, headway_s), seed=seed)

    with build(*marker.args, **marker.kwargs) if marker else build() as plant:
        attach(plant, option("--railhil-bench"), option("--railhil-link"), spare=True)
        request.node.stash[_SESSION] = session = BenchSession(plant)
        yield session


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, Any, Any]:
    """The monitor's findings fail the test itself, and not its teardown."""
    outcome = yield
    if _SESSION in item.stash:
        item.stash[_SESSION].conclude()
    return outcome
