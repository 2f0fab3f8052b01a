"""Installs the project as users do, outside the checkout. It is slow, so `./dev package` runs it."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
# The wheel is the full build. The other two only show that their sources are complete, so they build quickly.
WITHOUT_CUDA = {"CMAKE_ARGS": "-DCHROMASWEEP_CUDA=OFF -DCMAKE_CXX_FLAGS_RELEASE=-Og"}


def run(*command, cwd=None, **environment):
    result = subprocess.run(command, cwd=cwd, env={**os.environ, **environment}, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def try_installation(folder, source, **environment):
    run(sys.executable, "-m", "venv", folder / "venv")
    programs = folder / "venv" / "bin"
    run(programs / "pip", "install", source, cwd=folder, **environment)
    run(programs / "chromasweep", "run", ROOT / "tests/data/config.json", "--out", "results.csv", cwd=folder)
    assert "threshold 1" in run(programs / "chromasweep", "fit", "results.csv", cwd=folder)
    run(programs / "chromasweep-plot", "threshold", "results.csv", cwd=folder)
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    run(programs / "python", "-c", example, cwd=folder)
    assert list(folder.glob("venv/lib/*/site-packages/chromasweep/_core.pyi"))


def test_a_wheel(tmp_path):
    run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, ROOT)
    try_installation(tmp_path, f"{next(tmp_path.glob('*.whl'))}[notebook]")
    programs = tmp_path / "venv" / "bin"
    shutil.copy(ROOT / "examples/tutorial.ipynb", tmp_path)
    run(programs / "jupyter", "execute", "tutorial.ipynb", cwd=tmp_path, PATH=f"{programs}:{os.environ['PATH']}")
    assert "agrees with the reference" in (tmp_path / "gpu-report.md").read_text()


def test_the_sdist(tmp_path):
    run(sys.executable, "-m", "build", "--sdist", "--outdir", tmp_path, ROOT)
    try_installation(tmp_path, next(tmp_path.glob("*.tar.gz")), **WITHOUT_CUDA)


def test_a_git_url(tmp_path):
    try_installation(tmp_path, f"git+{ROOT.as_uri()}", **WITHOUT_CUDA)


def test_a_missing_library_stops_with_the_line_that_installs_it(tmp_path):
    hidden = [
        "-DCHROMASWEEP_DOWNLOAD=OFF",
        f"-DCMAKE_FIND_ROOT_PATH={tmp_path}",
        "-DCMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY",
    ]
    with pytest.raises(AssertionError, match="sudo apt-get install libcli11-dev"):
        run("cmake", "-S", ROOT, "-B", tmp_path, *hidden)
