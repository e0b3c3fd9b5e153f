"""The version of the wheel: that of scripts/release, in the form that Python requires."""

import os
import re

_release = os.environ.get("FLYFAST_VERSION", "source")
_numbered = re.fullmatch(r"v?(\d+(?:\.\d+)+)(?:[-+._](.+))?", _release)
_number, _rest = _numbered.groups() if _numbered else ("0", _release)

VERSION = _number + "+" + ".".join(re.findall(r"[A-Za-z0-9]+", _rest)) if _rest else _number
