"""Prints the tables of docs/circuits.md: our decoders beside Chromobius, and how well gaps foretell failure."""

import argparse
import itertools
import multiprocessing
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import chromobius
import numpy as np
import stim
from measure import resident_bytes

from chromasweep import Code, Decoder

Result = TypeVar("Result")
NAMES = ("concatenated", "belief-concatenated")


def timed(action: Callable[..., Result], *arguments: object, **options: object) -> tuple[Result, float]:
    start = time.process_time()
    return action(*arguments, **options), time.process_time() - start


def compare(path: Path, shots: int, most_seconds: float) -> str:
    """The decoders take turns on each part of the shots, until Chromobius has had its time."""
    circuit = stim.Circuit.from_file(path)
    model = circuit.detector_error_model()
    theirs, their_build = timed(chromobius.compile_decoder_for_dem, model)
    ours = [timed(Decoder.from_detector_error_model, model, name, threads=1) for name in NAMES]
    sampler = circuit.compile_detector_sampler(seed=1)
    packed = {"bit_packed_shots": True, "bit_packed_predictions": True}
    failures, seconds, taken = [0, 0, 0], [0.0, 0.0, 0.0], 0
    while taken < shots and seconds[0] < most_seconds:
        events, flips = sampler.sample(1024, separate_observables=True, bit_packed=True)
        turns = [timed(theirs.predict_obs_flips_from_dets_bit_packed, events)]
        turns += [timed(decoder.decode_batch, events, **packed) for decoder, _ in ours]
        for index, (predicted, spent) in enumerate(turns):
            failures[index] += int((predicted != flips).any(axis=1).sum())
            seconds[index] += spent
        taken += len(events)
    counts = " / ".join(map(str, failures))
    times = f"{seconds[0] / taken * 1e6:.0f} µs | {seconds[1] / seconds[0]:.2f} / {seconds[2] / seconds[0]:.1f}"
    builds = " / ".join(f"{build / their_build:.1f}" for _, build in ours)
    return f"| {path.stem} | {taken:,} | {counts} | {times} | {builds} |"


def print_gaps(path: Path, shots: int) -> None:
    circuit = stim.Circuit.from_file(path)
    decoder = Decoder.from_detector_error_model(circuit.detector_error_model(), threads=1)
    events, flips = circuit.compile_detector_sampler(seed=1).sample(shots, separate_observables=True)
    decoder.decode_batch(events[:1], return_gaps=True)  # The first call builds the graphs for gaps.
    plain_seconds = timed(decoder.decode_batch, events)[1]
    (predicted, gaps), seconds = timed(decoder.decode_batch, events, return_gaps=True)
    failed, gap = (predicted != flips).any(axis=1), gaps.min(axis=1)
    left = failed[np.argsort(gap)[shots // 10 :]].sum()
    print(f"\n{path.stem}: {failed.sum()} failures, {left} without the tenth of the shots with the smallest gaps")
    print(
        f"time with gaps ÷ without: {seconds / plain_seconds:.1f}\n\n| gap | shots | failed | foretold |\n{'|---' * 4}|"
    )
    for low, high in itertools.pairwise([0, 2, 4, 6, 10, np.inf]):
        own = (low <= gap) & (gap < high)
        if own.any():
            foretold = np.mean(1 / (1 + np.exp(gap[own])))
            print(f"| {low} to {high} | {own.sum():,} | {failed[own].mean():.2%} | {foretold:.2%} |")


def cost_of(rounds: int, name: str) -> tuple[float, float, float]:
    """Seconds to build, seconds to decode, and bytes held, on our own circuit of distance 11."""
    circuit = Code("triangular", 11).to_stim_circuit(0.001, cycles=rounds, noise="circuit")
    text = str(circuit.detector_error_model())
    events = circuit.compile_detector_sampler(seed=1).sample(2048 if name == NAMES[0] else 128, bit_packed=True)
    before = resident_bytes()
    decoder, build = timed(Decoder.from_detector_error_model, text, name, threads=1)
    decoder.decode_batch(events, bit_packed_shots=True)  # Some tables are built when a shot first needs them.
    return build, timed(decoder.decode_batch, events, bit_packed_shots=True)[1], resident_bytes() - before


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench --circuits", description=__doc__)
    parser.add_argument("circuits", type=Path, nargs="+", help="Stim circuits, or folders of them")
    parser.add_argument("--shots", type=int, default=200_000, help="at most, for each circuit [%(default)s]")
    parser.add_argument("--seconds", type=float, default=2, help="of Chromobius, for each circuit [%(default)s]")
    parser.add_argument("--gaps", action="store_true", help="print the failure rate against the gap instead")
    arguments = parser.parse_args()
    paths = [
        path for given in arguments.circuits for path in (sorted(given.glob("*.stim")) if given.is_dir() else [given])
    ]
    if arguments.gaps:
        for path in paths:
            print_gaps(path, arguments.shots)
        return
    headings = [
        "circuit",
        "shots",
        "failures",
        "Chromobius's time per shot",
        "decoding time ÷ Chromobius's",
        "build time ÷ Chromobius's",
    ]
    print(f"| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    for path in paths:
        print(compare(path, arguments.shots, arguments.seconds), flush=True)
    for name in NAMES:
        # Memory is measured in a new process each time.
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            few, many = pool.starmap(cost_of, [(11, name), (110, name)], chunksize=1)
        build, decode, memory = (large / small for small, large in zip(few, many, strict=True))
        print(f"{name}, 110 rounds ÷ 11: building {build:.1f}, decoding {decode:.1f}, memory {memory:.1f}")


if __name__ == "__main__":
    main()
