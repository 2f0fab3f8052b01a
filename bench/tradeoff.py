"""Draws failure rate against decoding time, for our decoders and their peers at a few settings each, on one thread."""

import dataclasses
import itertools
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import chromobius
import numpy as np
import scipy.sparse
import scipy.stats
import stim
from ldpc import BpLsdDecoder, BpOsdDecoder
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from peers import Bits, draw
from tesseract_decoder import tesseract

from chromasweep import Code, Decoder

BCC_SIZE, BCC_RATES = 6, (0.16, 0.22)
MOST_SHOTS = 100_000
PACKED: dict[str, Any] = {"bit_packed_shots": True, "bit_packed_predictions": True}


@dataclasses.dataclass
class Contender:
    """One decoder at one setting. All take the same shots, from the first on, for as long as their time lasts."""

    decoder: str
    setting: str
    decode: Callable[[Bits], Any]
    #: The shots as `decode` takes them.
    inputs: Any
    #: Takes its output and the range of shots, and counts the failures.
    count_failures: Callable[[Any, slice], int]
    shots: int = 0
    failures: int = 0
    seconds: float = 0

    def take_turn(self, seconds: float) -> None:
        """The first turn has a few shots, and later ones as many as fill the time."""
        count = max(1, int(seconds * self.shots / self.seconds)) if self.shots else 2
        part = slice(self.shots, min(self.shots + count, len(self.inputs)))
        if part.start == part.stop:
            return
        start = time.process_time()
        output = self.decode(self.inputs[part])
        self.seconds += time.process_time() - start
        self.failures += self.count_failures(output, part)
        self.shots = part.stop


def race(title: str, contenders: list[Contender], seconds: float) -> list[Contender]:
    """They take turns, so that they meet the same machine."""
    for share in (0, 0.05, 0.2, 0.25, 0.25, 0.25):
        for one in contenders:
            one.take_turn(share * seconds)
    print(f"\n{title}\n\n| decoder | setting | shots | failures | time per shot (µs) |\n{'|---' * 5}|")
    for one in contenders:
        micros = 1e6 * one.seconds / one.shots
        print(f"| {one.decoder} | {one.setting} | {one.shots:,} | {one.failures:,} | {micros:,.1f} |", flush=True)
    return contenders


def on_bcc(p: float) -> Iterator[Contender]:
    """Every decoder returns a whole correction. It fails if that leaves a syndrome or a logical error."""
    code = Code("bcc", BCC_SIZE)
    errors, syndromes = draw(code, p, MOST_SHOTS // 4)
    rows = scipy.sparse.vstack([code.checks, code.logicals]).T.astype(np.uint8)

    def count(corrections: Any, part: slice) -> int:
        return int(((errors[part] ^ np.array(corrections)) @ rows % 2).any(axis=1).sum())

    def count_packed(output: tuple[Bits, Bits], part: slice) -> int:
        return count(np.unpackbits(output[0], axis=1, count=code.num_qubits, bitorder="little"), part)

    packed = np.packbits(syndromes, axis=1, bitorder="little")
    ours: list[tuple[str, str, dict[str, Any]]] = [
        ("sweep", way, {"directions": way}) for way in ("rotating", "growing")
    ]
    ours += [("belief-sweep", f"{n} iterations", {"p": p, "iterations": n}) for n in (3, 8, 16, 48, 192)]
    for name, setting, options in ours:
        decoder = Decoder(code, name, backend="cpu", threads=1, **options)
        yield Contender(
            name, setting, partial(decoder.decode_batch, return_status=True, **PACKED), packed, count_packed
        )

    def one_by_one(decoder: Any, shots: Bits) -> list[Bits]:
        return [decoder.decode(shot) for shot in shots]

    checks = scipy.sparse.csr_matrix(code.checks)
    for name, kind in (("ldpc BP+OSD-0", BpOsdDecoder), ("ldpc BP+LSD-0", BpLsdDecoder)):
        for schedule, iterations in (("parallel", 30), ("serial", 30), ("serial", 200)):
            theirs = kind(
                checks, error_rate=p, max_iter=iterations, bp_method="ms", ms_scaling_factor=0.625, schedule=schedule
            )
            yield Contender(name, f"{iterations} {schedule} iterations", partial(one_by_one, theirs), syndromes, count)


def on_circuit(circuit: stim.Circuit) -> Iterator[Contender]:
    """Every decoder predicts the observables."""
    dem = circuit.detector_error_model()
    events, flips = circuit.compile_detector_sampler(seed=1).sample(
        MOST_SHOTS, separate_observables=True, bit_packed=True
    )

    def count(predicted: Bits, part: slice) -> int:
        return int((predicted != flips[part]).any(axis=1).sum())

    ours: list[tuple[str, str, dict[str, Any]]] = [
        ("concatenated", "no relift", {"relift": False}),
        ("concatenated", "default", {}),
    ]
    ours += [("belief-concatenated", f"ensemble {n}", {"ensemble": n}) for n in (1, 5, 16)]
    for name, setting, options in ours:
        decoder = Decoder.from_detector_error_model(dem, name, threads=1, **options)
        yield Contender(name, setting, partial(decoder.decode_batch, **PACKED), events, count)
    mobius = chromobius.compile_decoder_for_dem(dem)
    yield Contender("Chromobius", "", mobius.predict_obs_flips_from_dets_bit_packed, events, count)

    def count_unpacked(predicted: Bits, part: slice) -> int:
        return count(np.packbits(predicted, axis=1, bitorder="little"), part)

    bits = np.unpackbits(events, axis=1, count=dem.num_detectors, bitorder="little").view(np.bool_)
    # One order of the detectors and sparse errors are its fastest settings. A color code's errors have degree 3.
    order = list(range(dem.num_detectors))
    fast: dict[str, Any] = {"det_orders": [order], "sparsify_errors": True, "sparsify_base_degree": 3}
    for beam in (2, 5, 10):
        search = tesseract.TesseractDecoder(tesseract.TesseractConfig(dem=dem, det_beam=beam, **fast))
        yield Contender("Tesseract", f"beam {beam}", search.decode_batch, bits, count_unpacked)


def draw_panel(axes: Axes, title: str, contenders: list[Contender]) -> None:
    """Each decoder has a color, and each of its settings a marker. Without failures, an arrow starts at the bound."""
    for index, (name, settings) in enumerate(itertools.groupby(contenders, lambda one: one.decoder)):
        for marker, one in zip("osD^p", settings, strict=False):
            time_per_shot, rate = 1e6 * one.seconds / one.shots, one.failures / one.shots
            low, high = scipy.stats.binomtest(one.failures, one.shots).proportion_ci(method="wilson")
            style: dict[str, Any] = {"marker": marker, "color": f"C{index}", "markersize": 5, "linestyle": ""}
            axes.plot(time_per_shot, rate or high, label=f"{name}, {one.setting}".strip(", "), **style)
            bars = [[max(0, rate - low)], [max(0, high - rate)]] if rate else high / 3
            axes.errorbar(time_per_shot, rate or high, bars, uplims=not rate, capsize=2, elinewidth=0.8, **style)
    axes.set(xscale="log", yscale="log", xlabel="decoding time per shot (µs)", ylabel="failure rate (95% interval)")
    axes.set_title(title, size=11, parse_math=False)
    axes.margins(x=0.12)
    axes.grid(alpha=0.25)


def save(path: Path, panels: dict[str, list[Contender]]) -> None:
    figure, grid = plt.subplots(
        1, len(panels), figsize=(3.6 + 4 * len(panels), 4.2), layout="constrained", squeeze=False
    )
    for axes, (title, contenders) in zip(grid[0], panels.items(), strict=True):
        draw_panel(axes, title, contenders)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside right upper", frameon=False, fontsize=9)
    figure.savefig(path, dpi=100)
    print(f"saved {path}")


def draw_plots(folder: Path, circuit: Path | None, seconds: float) -> None:
    titles = {f"bcc, L = {BCC_SIZE}, p = {p}": p for p in BCC_RATES}
    save(folder / "tradeoff-bcc.png", {title: race(title, list(on_bcc(p)), seconds) for title, p in titles.items()})
    if circuit:
        # Failures are rarer here, so each decoder gets more time.
        contenders = race(circuit.stem, list(on_circuit(stim.Circuit.from_file(circuit))), 4 * seconds)
        save(folder / "tradeoff-circuit.png", {circuit.stem: contenders})
