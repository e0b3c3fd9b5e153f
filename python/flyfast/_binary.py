"""Finds the binary and runs it, never through a shell."""

import os
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

from flyfast._errors import Error

# How long an interrupted child may take to finish its output files.
_GRACE_SECONDS = 2


def path() -> str:
    """Returns FLYFAST_BINARY if that is set, and else the binary of the wheel."""
    name = "flyfast.exe" if sys.platform == "win32" else "flyfast"
    binary = Path(os.environ.get("FLYFAST_BINARY") or Path(__file__).parent / "bin" / name)
    if not binary.is_file():
        raise Error(f"there is no flyfast binary at {binary}: install the package with pip, or set FLYFAST_BINARY")
    return str(binary.absolute())


def run(arguments: list[str], text: str) -> tuple[int, str, str]:
    """Runs the binary with text as its input, and returns its exit status, output and messages."""
    pipe = subprocess.PIPE
    with subprocess.Popen([path(), *arguments], stdin=pipe, stdout=pipe, stderr=pipe) as child:
        try:
            output, messages = child.communicate(text.encode())
        except BaseException:  # above all KeyboardInterrupt, which a notebook sends to Python alone
            _end(child)
            raise
    return child.returncode, output.decode(), messages.decode(errors="replace")


def _end(child: "subprocess.Popen[bytes]") -> None:
    try:
        child.terminate()
        child.wait(_GRACE_SECONDS)
    except subprocess.TimeoutExpired:
        pass
    finally:
        child.kill()
        child.wait()


def main() -> NoReturn:
    """The `flyfast` command."""
    binary = path()
    if sys.platform != "win32":
        os.execv(binary, ["flyfast", *sys.argv[1:]])
    with subprocess.Popen([binary, *sys.argv[1:]]) as child:
        while True:
            try:
                sys.exit(child.wait())
            except KeyboardInterrupt:  # the child got it too, and is printing its bounds
                continue
