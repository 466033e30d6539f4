"""Builds the Go command into the package. GOOS and GOARCH choose another platform."""

import os
import shutil
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parent.parent
# The command is linked statically, so one Linux wheel serves every C library.
TAGS = {
    "linux/amd64": "manylinux2014_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def go(*arguments: str) -> str:
    if not shutil.which("go") or not (ROOT / "go.mod").exists():
        raise SystemExit("building pca-ad needs Go and the whole clone: install Go, and run pip install ./python in the clone")
    return subprocess.check_output(["go", *arguments], cwd=ROOT, env={**os.environ, "CGO_ENABLED": "0"}, text=True)


class BuildWithCommand(build_py):
    def run(self) -> None:
        shutil.rmtree(Path(self.build_lib, "pca_ad"), ignore_errors=True)  # it may hold another platform's
        super().run()
        folder = f"{Path(self.build_lib).resolve()}/pca_ad/bin/"
        go("build", "-trimpath", "-buildvcs=auto", "-ldflags=-s -w", "-o", folder, "./cmd/pca-ad")


class PlatformDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class AnyPythonWheel(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", TAGS.get("/".join(go("env", "GOOS", "GOARCH").split())) or super().get_tag()[2]


setup(distclass=PlatformDistribution, cmdclass={"build_py": BuildWithCommand, "bdist_wheel": AnyPythonWheel})
