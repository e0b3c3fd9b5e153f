"""Builds the Go binary into the wheel. FLYFAST_TARGET, such as "darwin/arm64", picks another machine."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# The binary is static, so it runs on any Linux, whatever its C library.
PLATFORM_TAGS = {
    "linux/amd64": "manylinux2014_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


class GoBuildHook(BuildHookInterface):  # type: ignore[type-arg]
    """Adds the binary, and the notices that must travel with it."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if shutil.which("go") is None:
            raise RuntimeError("building FlyFast from source needs Go on PATH; a release's wheel does not")
        target = os.environ.get("FLYFAST_TARGET") or "/".join(
            self._go("env", "GOHOSTOS", "GOHOSTARCH").decode().split()
        )
        system, architecture = target.split("/")
        self._stage = tempfile.TemporaryDirectory()
        binary = Path(self._stage.name, "flyfast.exe" if system == "windows" else "flyfast")
        notices = binary.with_name("THIRD_PARTY.txt")
        stamp = "-s -w -X main.release=" + os.environ.get("FLYFAST_VERSION", "")
        self._go(
            *("build", "-trimpath", "-ldflags", stamp, "-o", str(binary), "./cmd/flyfast"),
            GOOS=system,
            GOARCH=architecture,
            CGO_ENABLED="0",
        )
        notices.write_bytes(self._go("run", "./scripts/notices", target))
        for file in binary, notices:
            build_data["force_include"][str(file)] = f"flyfast/bin/{file.name}"
        build_data["pure_python"] = False
        if target in PLATFORM_TAGS:
            build_data["tag"] = "py3-none-" + PLATFORM_TAGS[target]
        else:
            build_data["infer_tag"] = True

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._stage.cleanup()

    def _go(self, *args: str, **settings: str) -> bytes:
        return subprocess.check_output(["go", *args], cwd=self.root, env=os.environ | settings)
