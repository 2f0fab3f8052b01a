import collections
import csv
import io
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = ROOT / "build" / "chromasweep"
#: The same program, linked to the CUDA simulator. A build without CUDA lacks it.
SIMULATED = ROOT / "build" / "tests" / "simulated_chromasweep"
DATA = ROOT / "tests" / "data"
RELEASES = sorted(DATA.glob("release-*"))
BCC4 = ["--lattice", "bcc", "--size", 4]


def cli(*arguments, status=0, **options):
    """Runs the program and expects an exit status. Standard output stays bytes, and standard error is text."""
    result = subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, timeout=120, **options)
    result.stderr = result.stderr.decode()
    assert result.returncode == status, result.stderr
    return result


def draw(shots, qubits, p, seed=1):
    return (np.random.default_rng(seed).random((shots, qubits)) < p).astype(np.uint8)


def failures(decoder, errors):
    """For each error, whether the decoder's correction leaves a syndrome or a logical error."""
    code = decoder.code
    residual = errors ^ decoder.decode_batch(errors @ code.checks.T % 2, return_status=True)[0]
    return (residual @ code.checks.T % 2).any(axis=1) | (residual @ code.logicals.T % 2).any(axis=1)


def write_config(path="config.json", **keys):
    Path(path).write_text(json.dumps({"sizes": [4], "noise": {"p": 0.13}, "max_shots": 1000, "seed": 1, **keys}))
    return path


def totals(text):
    """Every count of every point of a results file, added up."""
    points = collections.defaultdict(collections.Counter)
    for row in csv.DictReader(io.StringIO(text)):
        counts = {"shots": int(row["shots"]), "errors": int(row["errors"]), **json.loads(row["custom_counts"])}
        points[row["json_metadata"]].update(counts)
    return dict(points)


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")


@pytest.fixture
def mpirun(monkeypatch):
    if not shutil.which("mpirun") or b"mpi:      yes" not in cli("info").stdout:
        pytest.skip("no MPI")
    # Shared memory and loopback only.
    settings = {
        "pml": "ob1",
        "btl": "self,vader",
        "oob_tcp_if_include": "lo",
        "plm_rsh_agent": "false",
        "odls_base_sigkill_timeout": "0",
    }
    for name, value in settings.items():
        monkeypatch.setenv(f"OMPI_MCA_{name}", value)
    return [shutil.which("mpirun"), "--allow-run-as-root", "--oversubscribe", "-n"]
