"""The one function of the package."""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from flyfast import _arguments, _binary
from flyfast._arguments import Source, Value, flag
from flyfast._errors import Error, ModelError, UsageError
from flyfast._results import Results, from_record

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from flyfast._matrix import Matrix

_DONE, _ERROR, _USAGE, _LIMIT = range(4)


def check(
    model: Source | Matrix,
    prop: str | int | Iterable[str | int] | None = None,
    *,
    props: Source | None = None,
    const: Mapping[str, Value | Iterable[Value]] | None = None,
    kind: Literal["dtmc", "mdp", "ctmc"] | None = None,
    labels: Mapping[str, ArrayLike] | None = None,
    rewards: Mapping[str, ArrayLike] | None = None,
    initial: ArrayLike | None = None,
    workers: int | None = None,
    mem: str | int | None = None,
    timeout: float | str | None = None,
    epsilon: float | None = None,
    absolute: bool = False,
    witness: bool = False,
    sim: bool = False,
    estimate: bool = False,
    seed: int | None = None,
    options: Mapping[str, Source | float | bool] | None = None,
) -> Results:
    """Checks properties of a model. A limit is no error: it gives a result with its status and the bounds so far.

    Args:
        model: a path, a built-in such as "philosophers:11", the text of a model, or a NumPy or SciPy matrix.
            An MDP is a matrix for each action.
        prop: a property, the name or the index (from 1) of one in `props` or the model, or several of these.
            The default is all that are there.
        props: a property file, as a path or as text.
        const: a value for each open constant. Several values make a sweep.
        kind: overrides the model's type. A matrix is a DTMC by default.
        labels: for a matrix, the states of each label, as indexes or as a truth for each state.
        rewards: for a matrix, each reward's number for each state.
        initial: for a matrix, the initial state or states. The default is 0.
        workers: the command's -j. `mem` (such as "8G", or bytes), `timeout` (seconds) and the rest are its
            flags of the same names.
        options: any other flags, by name: {"semantics": "exact"}.

    Raises:
        ModelError: for a fault in the model or a property. Its `results` hold all that was computed.
        UsageError: for an argument that is out of range.
    """
    if kind not in (None, "dtmc", "mdp", "ctmc"):
        raise UsageError(f'kind is {kind!r}, but must be "dtmc", "mdp" or "ctmc"')
    flags: dict[str, object] = {"j": workers, "mem": mem, "timeout": timeout, "epsilon": epsilon, "absolute": absolute}
    flags |= {"witness": witness, "sim": sim, "estimate": estimate, "seed": seed}
    for name, value in (options or {}).items():
        if not name.isalnum():
            raise UsageError(f"{name!r} is no name of a flag; write it without dashes")
        flags[name] = value
    arguments = ["-json", *_arguments.properties(prop), *_arguments.constants(const or {})]
    arguments += [word for name, value in flags.items() for word in flag(name, value)]

    with tempfile.TemporaryDirectory(prefix="flyfast-") as folder:
        files: list[str] = []
        text = ""
        if isinstance(model, str | os.PathLike):
            if labels is not None or rewards is not None or initial is not None:
                raise UsageError("labels, rewards and initial are for a matrix; a model's text has its own")
            arguments += flag(kind, True) if kind else []
            files, text = (["-"], str(model)) if _arguments.is_text(model) else ([_arguments.file(model)], "")
        else:
            from flyfast import _matrix  # NumPy is needed only here

            written = _matrix.write(
                Path(folder), model, kind, labels or {}, rewards or {}, 0 if initial is None else initial
            )
            arguments += flag("importmodel", written)
        if props is not None and _arguments.is_text(props):
            files.append(str(Path(folder, "props")))
            Path(files[-1]).write_text(str(props), encoding="utf-8")
        elif props is not None:
            files.append(_arguments.file(props))
        status, output, messages = _binary.run([*arguments, "--", *files], text)
    return _results_or_error(status, output, messages, folder)


def _results_or_error(status: int, output: str, messages: str, folder: str) -> Results:
    def tidy(text: str) -> str:
        return (
            text.strip()
            .removeprefix("flyfast: ")
            .replace(str(Path(folder, "props")), "<props>")
            .replace("<stdin>", "<model>")
        )

    # A child that was killed may have left half a line.
    results = Results(from_record(json.loads(line)) for line in output.split("\n")[:-1] if line.startswith("{"))
    faults = [result.error for result in results if result.error]
    results = Results(result for result in results if result.property)
    if status == _USAGE:
        raise UsageError(tidy(messages).splitlines()[0], results)
    if faults:
        raise ModelError(tidy(faults[0]), results)
    if status not in (_DONE, _LIMIT):
        raise Error(tidy(messages) or f"flyfast ended with status {status}", results)
    if not results:
        raise UsageError("there is no property to check: give prop or props")
    return results
