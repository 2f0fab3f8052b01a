"""What the releases stored and computed. They wrote these files themselves; test_docs.py runs their examples."""

import csv
import hashlib
import io
import json
from pathlib import Path

import pytest
from conftest import DATA, RELEASES, cli, totals

CORRECTIONS = [line for release in RELEASES for line in (release / "corrections.txt").read_text().splitlines()]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def run_configs(release):
    for config in sorted(release.glob("*.json")):
        cli("run", config, "--out", "results.csv")
    return Path("results.csv").read_text()


@each_release
def test_its_results_resume_with_nothing_added(release):
    stored = (release / "results.csv").read_text()
    Path("results.csv").write_text(stored)
    assert run_configs(release) == stored
    assert b"belief-sweep" in cli("fit", "results.csv").stdout


@each_release
def test_its_configs_give_the_same_counts(release):
    assert totals(run_configs(release)) == totals((release / "results.csv").read_text())


@pytest.mark.parametrize("line", CORRECTIONS, ids=lambda line: line[65:])
def test_its_decoders_give_the_same_corrections(line):
    digest, decoder, *flags = line.split()
    shots = cli("sample", *flags, "--shots", 200, "--seed", 5).stdout
    assert hashlib.sha256(cli("decode", *flags, "--decoder", decoder, input=shots).stdout).hexdigest() == digest


def run_rare(folder):
    for config in sorted(folder.glob("*.json")):
        cli("rare", config, "--populations", 2, "--out", "estimates.csv")
    return Path("estimates.csv").read_text()


def populations(text):
    """All that each population found, but for its time."""
    return {
        row["strong_id"]: [{**one, "seconds": 0} for one in json.loads(row["json_populations"])]
        for row in csv.DictReader(io.StringIO(text))
    }


@pytest.mark.parametrize("folder", sorted(DATA.glob("release-*/rare")), ids=lambda folder: folder.parent.name)
def test_its_estimates_come_out_the_same_and_resume_with_nothing_added(folder):
    stored = (folder / "estimates.csv").read_text()
    assert populations(run_rare(folder)) == populations(stored)
    Path("estimates.csv").write_text(stored)
    assert run_rare(folder) == stored
