"""A copy of the bench's state: cheap to take in the loop, and put into words elsewhere."""

import math
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from railmodel.units import KMH, KW, KWH


@dataclass(frozen=True)
class Snapshot:
    t_s: float
    stations: tuple[str, ...]
    blocks: NDArray[Any]
    sections: NDArray[Any]
    encoders: NDArray[Any]
    trains: NDArray[Any]
    onboard: NDArray[Any]
    safety_findings: int
    service_findings: int

    def train_rows(self) -> list[dict[str, Any]]:
        """The trains that are on the line."""
        return [self._train_row(i) for i, train in enumerate(self.trains) if train.on_line]

    def block_rows(self) -> list[dict[str, Any]]:
        return [
            {
                "block": int(block.number),
                "start_m": float(block.start_m),
                "end_m": float(block.end_m),
                "occupied": bool(wires.telegram.code.occupied or not wires.telegram.code.valid),
                "signal_code_kmh": float(wires.telegram.code.signal_kmh),
                "absolute_stop": bool(wires.telegram.code.absolute_stop),
                "running_code_kmh": float(block.running_kmh),
                "civil_code_kmh": float(block.civil_kmh),
            }
            for block, wires in zip(self.blocks, self.encoders, strict=True)
        ]

    def energy(self) -> dict[str, Any]:
        """Everything since each train was placed, its run-out included."""
        energies = self.trains["set"]["motion"]["energy"]
        fields = {"energy": "drawn_j", "regenerated": "regenerated_j", "auxiliary": "auxiliary_j"}
        kwh = {f"{name}_kwh": energies[field] / KWH for name, field in fields.items()}
        kwh["net_kwh"] = kwh["energy_kwh"] - kwh["regenerated_kwh"] + kwh["auxiliary_kwh"]
        return {
            **{key: float(values.sum()) for key, values in kwh.items()},
            "trains": [
                {"train": index + 1, **{key: float(values[index]) for key, values in kwh.items()}}
                for index in range(len(self.trains))
            ],
        }

    def headway(self) -> dict[str, Any]:
        return {
            "min_headway_s": _finite(self.sections["min_headway_s"].min()),
            "blocks": [
                {
                    "block": number,
                    "last_headway_s": _finite(section.headway_s),
                    "min_headway_s": _finite(section.min_headway_s),
                }
                for number, section in enumerate(self.sections, start=1)
            ],
        }

    def _train_row(self, index: int) -> dict[str, Any]:
        train, code = self.trains[index], self.onboard[index].inputs.code
        motion, next_stop = train.set.motion, train.journey.leg + 1
        return {
            "train": index + 1,
            "x_m": float(motion.x_m),
            "speed_kmh": float(motion.v_ms / KMH),
            "block": int(train.head) + 1,
            "signal_code_kmh": float(code.signal_kmh),
            "running_code_kmh": float(self.blocks[train.head].running_kmh),
            "next_stop": self.stations[next_stop] if next_stop < len(self.stations) else None,
            "doors_open": bool(train.set.doors_open > 0),
            "emergency_brake": bool(train.emergency),
            "power_kw": float(motion.power_w / KW),
            "energy_kwh": float(motion.energy.drawn_j / KWH),
        }


def _finite(value: float) -> float | None:
    return round(float(value), 3) if math.isfinite(value) else None
