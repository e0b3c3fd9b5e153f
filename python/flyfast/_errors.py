"""The exceptions."""

import re

from flyfast._results import Results

_PLACE = re.compile(r"(?P<file>.+?):(?P<line>\d+)(?::(?P<column>\d+))?: (?P<message>.*)", re.DOTALL)


class Error(Exception):
    """FlyFast could not give every result. `results` holds those that it did give."""

    def __init__(self, text: str, results: Results | None = None) -> None:
        super().__init__(text)
        self.results = results or Results()


class UsageError(Error, ValueError):
    """An argument is out of range, or does not go with another."""


class ModelError(Error):
    """A fault in a model, a property or a constant. `file`, `line` and `column` are None where it has none."""

    def __init__(self, text: str, results: Results | None = None) -> None:
        super().__init__(text, results)
        place = _PLACE.fullmatch(text)
        self.message: str = place["message"] if place else text
        self.file: str | None = place["file"] if place else None
        self.line: int | None = int(place["line"]) if place else None
        self.column: int | None = int(place["column"]) if place and place["column"] else None
