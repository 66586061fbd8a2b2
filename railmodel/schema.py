"""What every stored model has in common."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Annotated, Any

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)
from pydantic_core import ErrorDetails, InitErrorDetails, PydanticCustomError

FASTEST_KMH = 320  # the highest speed that the wire protocol carries

Position = Annotated[float, Field(ge=-1e7, le=1e7)]
Speed = Annotated[float, Field(ge=1, le=FASTEST_KMH)]
Dwell = Annotated[float, Field(ge=0, le=1000)]
Name = Annotated[str, Field(max_length=200)]

Location = tuple[str | int, ...]
Fault = tuple[Location, str]


class Model(BaseModel):
    """The base of every file model: immutable, finite, and intolerant of unknown keys."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        defer_build=True,  # a command uses few of the models, and starts sooner
    )


def reject(faults: Iterable[Fault]) -> None:
    """From a validator, report each (location, cause) as an error of its own."""
    _raise_all([_inconsistent(*fault) for fault in faults])


def out_of_order(rows: Iterable[Any], key: str | int | None = None) -> list[Fault]:
    """The rows whose `key` does not exceed that of the row before."""
    numbers = [(i, n) for i, row in enumerate(rows) if (n := number_in(row, key)) is not None]
    within = () if key is None else (key,)
    return [
        ((index, *within), f"{after:.10g} must be greater than the {before:.10g} before it")
        for (_, before), (index, after) in pairwise(numbers)
        if after <= before
    ]


def ascending(key: str | int | None = None) -> WrapValidator:
    """Annotates a list whose rows ascend by a key or an index, or whose numbers themselves do."""
    return across_rows(lambda rows: out_of_order(rows, key))


def across_rows(check: Callable[[Sequence[Any]], Iterable[Fault]]) -> WrapValidator:
    """Annotates a list with a check that is made even when its rows have faults of their own.

    `check` is given the rows as they came, so it reads them with `number_in`.
    """

    def validate(rows: Any, validate_rows: ValidatorFunctionWrapHandler) -> Any:
        faults = check(rows) if isinstance(rows, list | tuple) else ()
        details = [_inconsistent(*fault) for fault in faults]
        try:
            rows = validate_rows(rows)
        except ValidationError as error:
            details = [*map(_restated, error.errors()), *details]
        _raise_all(details)
        return rows

    return WrapValidator(validate)


def number_in(row: Any, key: str | int | None) -> float | None:
    """The finite number that a row holds, whether or not the row has been validated."""
    try:
        if key is not None:
            row = getattr(row, str(key)) if isinstance(row, BaseModel) else row[key]
        return float(row) if math.isfinite(float(row)) else None
    except (LookupError, TypeError, ValueError, OverflowError):
        return None


def _inconsistent(location: Location, cause: str) -> InitErrorDetails:
    kind = PydanticCustomError("inconsistent", "{cause}", {"cause": cause})
    return InitErrorDetails(type=kind, loc=location, input=None)


def _restated(error: ErrorDetails) -> InitErrorDetails:
    kind = PydanticCustomError(error["type"], error["msg"], error.get("ctx"))
    return InitErrorDetails(type=kind, loc=error["loc"], input=error["input"])


def _raise_all(details: list[InitErrorDetails]) -> None:
    if details:
        raise ValidationError.from_exception_data("model", details)
