"""The live figures for Prometheus, in the base units that it asks for."""

from collections.abc import Iterable, Iterator

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from hil.api.live import Live
from hil.store import Row
from railmodel.units import KMH, KWH

Samples = Iterable[tuple[tuple[object, ...], float | None]]  # the labels' values, and the value


class _Figures(Collector):
    def __init__(self, live: Live) -> None:
        self._live = live

    def collect(self) -> Iterator[Metric]:
        yield from _of_health(self._live.health())
        if self._live.has_run:
            yield from _of_run(self._live)


def metrics_text(live: Live) -> bytes:
    return generate_latest(_Figures(live))


def _of_health(health: Row) -> Iterator[Metric]:
    yield _metric("healthy", "Whether the status is ok", [((), health["status"] == "ok")])
    yield _metric("clients", "Streams connected", [((), health["clients"])])
    dropped = [((what,), count) for what, count in health["dropped"].items()]
    yield _metric("dropped_total", "What found no room", dropped, "what")
    counts = [
        ((link["name"], what), count)
        for link in health["links"]
        for what, count in link.items()
        if isinstance(count, int)
    ]
    yield _metric("link_total", "Frames, faults and time-outs", counts, "link", "what")
    if timing := health["timing"]:
        yield _metric("overruns_total", "Steps that ended late", [((), timing["overruns"])])
        p99 = [((what,), timing[f"{what}_p99_us"] / 1e6) for what in ("late", "work")]
        yield _metric("tick_p99_seconds", "Lateness and work of a step", p99, "what")


def _of_run(live: Live) -> Iterator[Metric]:
    state, energy = live.running()[1], live.energy()
    yield _metric("time_seconds", "The bench's time", [((), state["t_s"])])
    found = [((kind,), count) for kind, count in state["findings"].items()]
    yield _metric("violations_total", "The safety monitor's findings", found, "kind")
    meters = {"drawn": "energy", "regenerated": "regenerated", "auxiliary": "auxiliary"}
    joules = [((kind,), energy[f"{key}_kwh"] * KWH) for kind, key in meters.items()]
    yield _metric("energy_joules_total", "Electrical energy of all trains", joules, "kind")
    least = [((), live.headway()["min_headway_s"])]
    yield _metric("min_headway_seconds", "The shortest at any block", least)
    for name, key, scale in [
        ("position_meters", "chainage_m", 1),
        ("speed_meters_per_second", "speed_kmh", KMH),
        ("emergency_brake", "emergency_brake", 1),
    ]:
        values = [((t["train"],), t[key] and t[key] * scale) for t in state["trains"]]
        yield _metric(f"train_{name}", "Of each train on the line", values, "train")


def _metric(name: str, words: str, samples: Samples, *labels: str) -> Metric:
    family = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    metric = family(f"railhil_{name}", words, labels=labels)
    for values, value in samples:
        if value is not None:
            metric.add_metric([*map(str, values)], float(value))
    return metric
