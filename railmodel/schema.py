"""What every stored model has in common."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import InitErrorDetails, PydanticCustomError

FASTEST_KMH = 320  # the highest speed that the wire protocol carries

Position = Annotated[float, Field(ge=-1e7, le=1e7)]
Speed = Annotated[float, Field(ge=1, le=FASTEST_KMH)]
Dwell = Annotated[float, Field(ge=0, le=1000)]
Name = Annotated[str, Field(max_length=200)]

Location = tuple[str | int, ...]


class Model(BaseModel):
    """Immutable, finite, and intolerant of keys that it does not know."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
    )


def reject(faults: Iterable[tuple[Location, str]]) -> None:
    """From a validator, report each (location, cause) as an error of its own."""
    details = [
        InitErrorDetails(
            type=PydanticCustomError("inconsistent", "{cause}", {"cause": cause}),
            loc=location,
            input=None,
        )
        for location, cause in faults
    ]
    if details:
        raise ValidationError.from_exception_data("model", details)


def out_of_order(rows: Iterable[Any], key: str) -> list[tuple[Location, str]]:
    """The rows whose `key` does not exceed that of the row before."""
    return [
        ((index, key), f"{after:.10g} must be greater than the {before:.10g} before it")
        for index, (before, after) in enumerate(pairwise(getattr(r, key) for r in rows), start=1)
        if after <= before
    ]
