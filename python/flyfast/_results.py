"""Results, as read from the command's JSON."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Result:
    """The answer to one property, for one choice of constants."""

    property: str
    name: str | None
    constants: Mapping[str, bool | int | float]
    status: str
    """ "done", or why not: "memory", "timeout", "interrupted", "imprecise" or "error"."""
    value: bool | float | tuple[float, float] | None
    """None unless the result is done. A pair is the range over several initial states."""
    lower: float | None
    upper: float | None
    """The true value lies from lower to upper, whatever the status. A decided truth has neither."""
    estimate: float | None
    interval: tuple[float, float] | None
    """The confidence interval of an estimate. Unlike lower and upper, it may miss the true value."""
    states: int
    transitions: int
    seconds: float
    warnings: tuple[str, ...]
    error: str | None
    record: Mapping[str, Any] = field(repr=False, compare=False)
    """The command's whole JSON object, with such keys as "witness"."""


def from_record(record: Mapping[str, Any]) -> Result:
    """Converts one line of the command's JSON."""
    value = record.get("value")
    if isinstance(value, list):
        value = _pair(value)
    elif not isinstance(value, bool):
        value = _number(value)
    return Result(
        property=record["property"],
        name=record.get("name"),
        constants=record.get("constants", {}),
        status=record["status"],
        value=value,
        lower=_number(record.get("lower")),
        upper=_number(record.get("upper")),
        estimate=_number(record.get("estimate")),
        interval=_pair(record["interval"]) if "interval" in record else None,
        states=record["states"],
        transitions=record["transitions"],
        seconds=record["seconds"],
        warnings=tuple(record.get("warnings", ())),
        error=record.get("error"),
        record=record,
    )


def _number(x: float | str | None) -> float | None:
    # JSON has no infinity, so the command writes it as a string, which float reads.
    return None if x is None else float(x)


def _pair(ends: list[float | str]) -> tuple[float, float]:
    return float(ends[0]), float(ends[1])


class Results(list[Result]):
    """The results of one call, in the order of its points and properties."""

    def to_pandas(self) -> pandas.DataFrame:
        """Returns a row for each result, with a column for each constant.

        A constant that is called like another column gets the prefix "const_".
        """
        try:
            import pandas
        except ImportError as missing:
            raise ImportError("to_pandas needs pandas: pip install pandas") from missing

        columns = ["property", "name", "status", "value", "lower", "upper", "states", "transitions", "seconds"]
        if any(result.interval for result in self):
            columns += ["estimate", "interval"]
        if any(result.error for result in self):
            columns += ["error"]
        if any("time" in result.record for result in self):
            columns += ["time"]
        table: dict[str, list[object]] = {}
        for constant in dict.fromkeys(name for result in self for name in result.constants):
            heading = f"const_{constant}" if constant in columns else constant
            table[heading] = [result.constants.get(constant) for result in self]
        for column in columns:
            table[column] = [getattr(result, column, result.record.get(column)) for result in self]
        return pandas.DataFrame(table)
