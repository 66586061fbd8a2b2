"""Stores the inputs of a run, and sets up the same bench again from them."""

import json
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

from hil.bench.bench import Bench
from hil.plant.logs import Sample
from hil.plant.service import Service
from hil.protocol.native import NativeCodec
from hil.store import Row
from hil.verify.asbuilt import surveyed_layout
from hil.version import version
from trackside.layout import Layout
from trackside.plan import Plan


def describe_run(bench: Bench, label: str, more_inputs: Row) -> Row:
    """Returns the header row of a run's database."""
    inputs: Row = {
        "plan": bench.layout.source.model_dump(mode="json"),
        "services": [asdict(service) for service in bench.services],
        "step_s": bench.step_s,
        "seed": bench.seed,
        "links": [
            {
                "name": link.name,
                "medium": link.medium,
                "fd": link.fd,
                "native": isinstance(link.codec, NativeCodec),
                "external": bool(set(link.units) & set(bench.external)),
                "paced": link.paced,
                "units": asdict(link.units),
            }
            for link in bench.links
        ],
        **more_inputs,
    }
    return {
        "started": datetime.now(UTC).isoformat(timespec="milliseconds"),
        "label": _storable(": ".join(filter(None, (label, inputs.get("exercise"))))),
        "line": _storable(bench.layout.plan.line.name),
        "trains": len(bench.services),
        "railhil": version(),
        "sample_columns": json.dumps(Sample.layout.descr),
        "inputs": json.dumps(inputs),
    }


def recorded_layout(inputs: Row) -> Layout:
    return surveyed_layout(Plan.model_validate(inputs["plan"]), inputs.get("survey", ()))


def recorded_bench(inputs: Row) -> Bench:
    """Returns the bench of a stored run, with every unit on the direct link."""
    services = [
        Service(**{key: _from_json(value) for key, value in service.items()})
        for service in inputs["services"]
    ]
    return Bench(recorded_layout(inputs), services, inputs["step_s"], inputs["seed"])


def _from_json(value: Any) -> Any:
    """Restores the whole-number keys and the tuples that JSON has turned into text and lists."""
    if isinstance(value, list):
        return tuple(value)
    return {int(key): each for key, each in value.items()} if isinstance(value, dict) else value


def _storable(text: str) -> str:
    """Replaces what is not valid UTF-8, which a command line can hold."""
    return text.encode(errors="replace").decode()
