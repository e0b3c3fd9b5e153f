"""Turns Python values into arguments. Each value is joined to its flag, so none can become a flag."""

import os
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from pathlib import Path

from flyfast._errors import UsageError

Value = bool | int | float | Fraction | str
Source = str | os.PathLike[str]

_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_VALUE = re.compile(r"[A-Za-z0-9_.+\-/:]+")
_NAME_OR_INDEX = re.compile(r"\w[\w.-]*")


def flag(name: str, value: object) -> list[str]:
    """Returns the argument for one flag, or none if value is None or False."""
    if value is None or value is False:
        return []
    text = "true" if value is True else str(value)
    if "\0" in text:
        raise UsageError(f"{name} holds a NUL character")
    return [f"-{name}={text}"]


def properties(prop: str | int | Iterable[str | int] | None) -> list[str]:
    """A name or an index picks from the model's properties. Any other text is a property."""
    if prop is None:
        return []
    items = [prop] if isinstance(prop, str) or not isinstance(prop, Iterable) else list(prop)
    if not items:
        raise UsageError("prop is empty")
    return [word for item in items for word in flag("prop" if _NAME_OR_INDEX.fullmatch(str(item)) else "pf", str(item))]


def constants(const: Mapping[str, Value | Iterable[Value]]) -> list[str]:
    """Gives each constant a value, or several to sweep over."""
    words = []
    for name, values in const.items():
        if not _NAME.fullmatch(name):
            raise UsageError(f"{name!r} is no name of a constant")
        words += flag("const", f"{name}={_values(name, values)}")
    return words


def _values(name: str, values: Value | Iterable[Value]) -> str:
    if isinstance(values, str) or not isinstance(values, Iterable):
        return _value(name, values)
    if isinstance(values, range) and len(values) > 1 and values.step > 0:
        return f"{values[0]}:{values.step}:{values[-1]}"  # short, however many there are
    texts = [_value(name, value) for value in values]
    if not texts:
        raise UsageError(f"the constant {name} has no values")
    return f"[{','.join(texts)}]"


def _value(name: str, value: Value) -> str:
    # str gives the shortest decimal of a float, which is the one that the user wrote.
    text = str(value)
    if not _VALUE.fullmatch(text):
        raise UsageError(f"{text!r} is no value for the constant {name}")
    return text.lower() if text in ("True", "False") else text


def is_text(source: Source) -> bool:
    """Tells the text of a model or of properties from the name of a file or a built-in."""
    if not isinstance(source, str):
        return False
    return "\n" in source or (any(mark in source for mark in ";{[") and not os.path.exists(source))  # noqa: PTH110 (Path.exists fails on long names)


def file(source: Source) -> str:
    """Returns the argument for a file, which must not be taken for standard input."""
    name = os.fspath(source)
    return str(Path(name).absolute()) if name == "-" else name
