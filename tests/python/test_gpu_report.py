"""The GPU report, with the program that is linked to the simulator, and sinter's choice of backend."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import PROGRAM, SIMULATED

import chromasweep.sinter
from chromasweep import Code, Decoder


def report(program, status=0, **environment):
    command = [sys.executable, "-m", "chromasweep._gpu_report", "--tiny", "--program", program]
    result = subprocess.run(command, capture_output=True, text=True, env={**os.environ, **environment}, timeout=600)
    assert result.returncode == status, result.stdout + result.stderr
    return Path("gpu-report.md").read_text() if status < 2 else result.stderr


@pytest.mark.skipif(not SIMULATED.exists(), reason="built without CUDA")
def test_the_report_has_the_card_the_driver_the_checks_and_the_speeds():
    text = report(SIMULATED)
    for part in ("sm_80, 108 multiprocessors", "a driver for CUDA", "cuda (device 0) agrees", "GPU ÷ all cores"):
        assert part in text
    rows = [line.split(" | ") for line in text.splitlines() if line.startswith("| `")]
    assert [row[-1] for row in rows] == ["equal |"] * 5
    assert all(float(row[5]) > 0 for row in rows)


def test_without_a_gpu_the_report_says_so_and_gives_no_speed():
    text = report(PROGRAM, CUDA_VISIBLE_DEVICES="")
    assert "agrees with the reference" in text
    assert "no speeds" in text
    assert "shots/s" not in text
    assert "--program" in report("no-such-program", status=2)


@pytest.mark.parametrize(
    ("options", "backend"), [({}, "cpu"), ({"backend": "auto"}, "auto"), ({"device": 0}, "auto")], ids=str
)
def test_sinter_workers_take_the_cpu_unless_a_device_is_asked_for(options, backend, monkeypatch):
    asked = []

    def spy(code, **given):
        asked.append(given["backend"])
        return Decoder(code)

    monkeypatch.setattr(chromasweep.sinter, "Decoder", spy)
    dem = Code("bcc", 4).to_stim_circuit(0.01).detector_error_model()
    chromasweep.sinter.SinterDecoder(**options).compile_decoder_for_dem(dem=dem)
    assert asked == [backend]
