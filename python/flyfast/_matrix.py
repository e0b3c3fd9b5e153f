"""Writes a NumPy or SciPy matrix as the explicit files that the command imports."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, runtime_checkable

import numpy as np

from flyfast._errors import ModelError, UsageError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    Numbers = NDArray[np.floating | np.integer]
    Indexes = NDArray[np.intp]


class _Coordinates(Protocol):
    shape: tuple[int, ...]
    row: Indexes
    col: Indexes
    data: Numbers

    def sum_duplicates(self) -> None: ...


@runtime_checkable
class Sparse(Protocol):
    """A SciPy matrix or sparse array."""

    def tocoo(self, copy: bool) -> _Coordinates: ...


if TYPE_CHECKING:
    Matrix = ArrayLike | Sparse | Sequence[Sparse]

# As in a model's text, thirds may be typed as 0.333333.
_SUM_TOLERANCE = 1e-5


def write(
    folder: Path,
    matrix: Matrix,
    kind: str | None,
    labels: Mapping[str, ArrayLike],
    rewards: Mapping[str, ArrayLike],
    initial: ArrayLike,
) -> Path:
    """Writes the files, and returns the name that imports them all."""
    states = _write_transitions(folder / "matrix.tra", matrix, kind)
    if "init" in labels:
        raise UsageError('the label "init" is built in: give the initial states as initial=')
    _write_labels(folder / "matrix.lab", {"init": initial, **labels}, states)
    for number, (name, values) in enumerate(rewards.items(), 1):
        _write_rewards(folder / f"matrix{number if len(rewards) > 1 else ''}.srew", name, values, states)
    return folder / "matrix.all"


def _write_transitions(path: Path, matrix: Matrix, kind: str | None) -> int:
    actions = _actions(matrix)
    kind = kind or ("dtmc" if actions is None else "mdp")
    if actions is not None and kind != "mdp":
        raise UsageError(f"a {kind.upper()} has one matrix, not one for each action")
    parts = [_Entries(part) for part in ([matrix] if actions is None else actions)]
    states = parts[0].states
    if any(part.states != states for part in parts):
        raise ModelError("the matrices of the actions differ in size")
    for action, part in enumerate(parts):
        part.check(kind, "" if actions is None else f"action {action}, ")
    count = sum(len(part.values) for part in parts)
    with path.open("w") as out:
        out.write(f"# Transitions ({kind.upper()})\n")
        if kind == "mdp":
            out.write(f"{states} {sum(len(np.unique(part.rows)) for part in parts)} {count}\n")
            out.writelines(_choice_lines(parts))
        else:
            out.write(f"{states} {count}\n")
            out.writelines(f"{row} {column} {value}\n" for row, column, value in parts[0])
    return states


def _actions(matrix: Matrix) -> list[ArrayLike | Sparse] | None:
    """Returns the matrix of each action, or None if there is just a matrix."""
    if isinstance(matrix, Sequence) and any(isinstance(part, Sparse) for part in matrix):
        return list(matrix)
    if isinstance(matrix, Sparse):
        return None
    dense = _numbers(matrix, "the matrix")
    return list(dense) if dense.ndim == 3 and len(dense) > 0 else None


def _choice_lines(parts: list[_Entries]) -> Iterator[str]:
    # A state numbers only the actions that it has: those whose row is not all zero.
    choices = [0] * parts[0].states
    for action, part in enumerate(parts):
        for row, column, value in part:
            yield f"{row} {choices[row]} {column} {value} a{action}\n"
        for row in np.unique(part.rows).tolist():
            choices[row] += 1


class _Entries:
    """The entries of a square matrix that are not zero."""

    def __init__(self, matrix: Matrix) -> None:
        if isinstance(matrix, Sparse):
            sparse = matrix.tocoo(copy=True)
            self.states = _side(sparse.shape)
            sparse.sum_duplicates()
            self.rows, self.columns, self.values = sparse.row, sparse.col, _numbers(sparse.data, "the matrix")
            self._keep(self.values != 0)
        else:
            dense = _numbers(matrix, "the matrix")
            self.states = _side(dense.shape)
            self.rows, self.columns = np.nonzero(dense)
            self.values = dense[self.rows, self.columns]

    def _keep(self, wanted: NDArray[np.bool_]) -> None:
        self.rows, self.columns, self.values = self.rows[wanted], self.columns[wanted], self.values[wanted]

    def check(self, kind: str, action: str) -> None:
        """Names a faulty entry by its place in the matrix, since the user never sees the file."""
        if kind == "ctmc":  # a generator's diagonal only repeats the rest of its row
            self._keep((self.rows != self.columns) | ~(self.values < 0))
        for i in np.flatnonzero(~np.isfinite(self.values) | (self.values < 0))[:1]:
            place = f"{action}row {self.rows[i]}, column {self.columns[i]}"
            raise ModelError(f"{place}: an entry must be finite and not negative, but this is {self.values[i]}")
        if kind != "ctmc":
            sums = np.bincount(self.rows, self.values, self.states)
            for row in np.flatnonzero((sums != 0) & (abs(sums - 1) > _SUM_TOLERANCE))[:1]:
                raise ModelError(f"{action}row {row}: the probabilities sum to {sums[row]:.12g}, not to 1")

    def __iter__(self) -> Iterator[tuple[int, int, str]]:
        # str gives each number's shortest decimal in its own type, so a float32 0.1 stays 0.1.
        return zip(self.rows.tolist(), self.columns.tolist(), map(str, self.values), strict=True)


def _side(shape: tuple[int, ...]) -> int:
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] == 0:
        raise ModelError(f"a matrix must be square and not empty, but this has the shape {shape}")
    return shape[0]


def _numbers(values: Matrix, what: str) -> Numbers:
    try:
        array = np.asarray(values)
    except ValueError as ragged:
        raise ModelError(f"{what} has rows of different lengths") from ragged
    if array.dtype.kind not in "biuf":
        raise ModelError(f"{what} must hold real numbers, not {array.dtype}")
    return array.astype(np.int64) if array.dtype.kind == "b" else array


def _checked_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
        raise UsageError(f"{name!r} is no name: use letters, digits and _")
    return name


def _write_labels(path: Path, labels: Mapping[str, ArrayLike], states: int) -> None:
    by_state: dict[int, list[str]] = {}
    for number, (name, members) in enumerate(labels.items()):
        for state in _members(_checked_name(name), members, states):
            by_state.setdefault(state, []).append(str(number))
    with path.open("w") as out:
        out.write(" ".join(f'{number}="{name}"' for number, name in enumerate(labels)) + "\n")
        out.writelines(f"{state}: {' '.join(numbers)}\n" for state, numbers in sorted(by_state.items()))


def _members(name: str, members: ArrayLike, states: int) -> list[int]:
    """Reads the states of a label: one index, several, or a truth for each state."""
    array = np.atleast_1d(np.asarray(sorted(members) if isinstance(members, set | frozenset) else members))
    if array.dtype.kind == "b" and array.shape == (states,):
        array = np.flatnonzero(array)
    if array.size > 0 and (array.ndim != 1 or array.dtype.kind not in "iu" or array.min() < 0 or array.max() >= states):
        raise ModelError(f'the label "{name}" must list states from 0 to {states - 1}, or hold a truth for each')
    if array.size == 0 and name == "init":
        raise ModelError("there is no initial state")
    indexes: list[int] = np.unique(array).tolist()
    return indexes


def _write_rewards(path: Path, name: str, values: ArrayLike, states: int) -> None:
    array = _numbers(values, f'the reward "{name}"')
    if array.shape != (states,) or not np.isfinite(array).all():
        raise ModelError(f'the reward "{name}" must be a finite number for each of the {states} states')
    earning = np.flatnonzero(array)
    with path.open("w") as out:
        out.write(f'# Reward structure "{_checked_name(name)}"\n# State rewards\n{states} {len(earning)}\n')
        out.writelines(f"{state} {array[state]!s}\n" for state in earning)
