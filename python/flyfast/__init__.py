"""FlyFast, an on-the-fly probabilistic model checker whose answers come with sound bounds.

>>> (first,) = check("philosophers:5", prop="first")
>>> first.lower <= 1 / 5 <= first.upper
True
"""

from flyfast._check import check
from flyfast._errors import Error, ModelError, UsageError
from flyfast._results import Result, Results

__all__ = ["Error", "ModelError", "Result", "Results", "UsageError", "check"]
