"""Runs the examples in the README, in docs/ and of the releases, each page's in order and in one folder."""

import doctest
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest
from conftest import DATA, PROGRAM, ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def stand_in(name, command, first=""):
    path = Path("bin", name)
    path.parent.mkdir(exist_ok=True)
    path.write_text(f'#!/bin/sh\n{first}\nexec {command} "$@"\n')
    path.chmod(0o755)


def check_dev_commands(text):
    usage = subprocess.check_output([ROOT / "dev", "--help"], text=True)
    for line in text.splitlines():
        assert not line.startswith("./dev") or f"  {line.split()[1]} " in usage


@pytest.mark.parametrize(
    "page", [*PAGES, *sorted(DATA.glob("release-*/examples/*.md"))], ids=lambda page: str(page.relative_to(ROOT))
)
def test_examples_run(page, monkeypatch, request):
    stand_in("chromasweep", PROGRAM)
    stand_in("chromasweep-plot", f"{sys.executable} -m chromasweep._plot_command")
    monkeypatch.setenv("PATH", f"{Path('bin').resolve()}:{os.environ['PATH']}")
    script = ""
    for language, label, text in BLOCK.findall(page.read_text()):
        if label == "mpi":
            # One machine stands in for the cluster.
            launcher = request.getfixturevalue("mpirun")
            stand_in("srun", " ".join([*launcher, "2"]), "case $1 in --cpus-per-task=*) shift; esac")
            stand_in("mpirun", " ".join(launcher[:-1]))
        if label == "build":
            # These build the project itself. CI runs ./dev, and tests/packaging runs the installations.
            check_dev_commands(text)
        elif language == "sh":
            subprocess.run(["bash", "-euo", "pipefail", "-c", text], check=True, timeout=300)
        elif language == "python":
            script += text
        elif language == "json":
            json.loads(text)
            Path(label).write_text(text)
        elif language in ("cpp", "cmake"):
            assert text in (ROOT / label).read_text()
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0)
            assert doctest.DocTestRunner().run(example).failed == 0
        else:
            assert language == "text"
    if script:
        Path("examples.py").write_text(script)
        subprocess.run([sys.executable, "examples.py"], check=True, timeout=300)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_api_reference_is_that_of_the_docstrings():
    fresh = subprocess.check_output([sys.executable, ROOT / "docs/scripts/api_reference.py"], encoding="utf-8")
    assert (ROOT / "docs/api.md").read_text() == fresh, "run ./dev docs --update"


def test_every_column_of_a_table_has_a_heading():
    for page in PAGES:
        for headings in re.findall(r"^\|(.*)\|\n\|-", page.read_text(), re.MULTILINE):
            assert all(heading.strip() for heading in headings.split("|")), f"{page.name}: {headings}"


def test_the_tutorial_runs(monkeypatch):
    stand_in("chromasweep-gpu-report", f"{sys.executable} -m chromasweep._gpu_report --tiny --program {PROGRAM}")
    monkeypatch.setenv("PATH", f"{Path('bin').resolve()}:{os.environ['PATH']}")
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(ROOT / "examples/tutorial.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    text = "".join(output.get("text", "") for output in outputs)
    for expected in ("logical flips: [0]", "threshold: 17.", "agrees with the reference"):
        assert expected in text
    assert "Warning" not in text
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2
    (all_shots, kept) = map(int, re.findall(r"(\d+) of (?:5000|the \d+) shots", text))
    assert kept < all_shots / 2
