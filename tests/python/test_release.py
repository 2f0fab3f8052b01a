"""What release 0.1.0 (80c3b38) stored and computed. It wrote these files itself; test_docs.py runs its examples."""

import hashlib
from pathlib import Path

import pytest
from conftest import RELEASE, cli, totals

CONFIGS = sorted(RELEASE.glob("*.json"))
STORED = (RELEASE / "results.csv").read_text()


def test_its_results_resume_with_nothing_added():
    Path("results.csv").write_text(STORED)
    for config in CONFIGS:
        cli("run", config, "--out", "results.csv")
    assert Path("results.csv").read_text() == STORED
    assert b"belief-sweep" in cli("fit", "results.csv").stdout


def test_its_configs_give_the_same_counts():
    for config in CONFIGS:
        cli("run", config, "--out", "results.csv")
    assert totals(Path("results.csv").read_text()) == totals(STORED)


@pytest.mark.parametrize("line", (RELEASE / "corrections.txt").read_text().splitlines(), ids=lambda line: line[65:])
def test_its_decoders_give_the_same_corrections(line):
    digest, decoder, *flags = line.split()
    shots = cli("sample", *flags, "--shots", 200, "--seed", 5).stdout
    assert hashlib.sha256(cli("decode", *flags, "--decoder", decoder, input=shots).stdout).hexdigest() == digest
