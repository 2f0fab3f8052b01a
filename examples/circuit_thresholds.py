"""Circuit-level thresholds with sinter. It draws the figure of docs/circuits.md, and resumes from its results file."""

import argparse
from pathlib import Path

import numpy as np
import sinter

import chromasweep
from chromasweep import Code, plot
from chromasweep.sinter import SinterDecoder

#: Lattice, decoder, sizes, and the range of p.
STUDIES = [
    ("bcc", "sweep", (4, 6, 8), (0.0005, 0.0013)),
    ("bcc", "belief-sweep", (4, 6, 8), (0.0039, 0.0051)),
    ("tetrahedral", "sweep", (7, 11, 15), (0.0008, 0.0014)),
    ("tetrahedral", "belief-sweep", (7, 11, 15), (0.0038, 0.0054)),
    ("tetrahedral", "belief-sweep-window", (7, 11, 15), (0.0050, 0.0066)),
    ("triangular", "concatenated", (5, 9, 13), (0.0022, 0.0038)),
    ("triangular", "belief-concatenated", (5, 9, 13), (0.0030, 0.0046)),
]
CYCLES_IN_3D = 16
OWN_DECODERS = {"belief-sweep-window": SinterDecoder("belief-sweep", window=4)}


def tasks(only: str | None) -> list[sinter.Task]:
    return [
        sinter.Task(
            circuit=(circuit := Code(lattice, size).to_stim_circuit(p, cycles=cycles, noise="circuit")),
            # sinter would first try to split the errors into edges, which a color code's are not.
            detector_error_model=circuit.detector_error_model(),
            decoder=decoder,
            json_metadata={"lattice": lattice, "size": size, "p": p, "rounds": cycles},
        )
        for lattice, decoder, sizes, span in STUDIES
        if only in (None, lattice, decoder)
        for size in sizes
        for cycles in [size if lattice == "triangular" else CYCLES_IN_3D]
        for p in np.linspace(*span, 5).round(6).tolist()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shots", type=int, default=2000, help="for each point [%(default)s]")
    parser.add_argument("--workers", type=int, default=2, help="[%(default)s]")
    parser.add_argument(
        "--only", choices=sorted({name for study in STUDIES for name in study[:2]}), help="one lattice or decoder"
    )
    parser.add_argument("--out", type=Path, default=Path("circuits.png"), help="the results go beside it [%(default)s]")
    arguments = parser.parse_args()
    results = sinter.collect(
        num_workers=arguments.workers,
        tasks=tasks(arguments.only),
        custom_decoders={name: OWN_DECODERS.get(name) or SinterDecoder(name) for _, name, _, _ in STUDIES},
        max_shots=arguments.shots,
        save_resume_filepath=arguments.out.with_suffix(".csv"),
    )
    for fit in chromasweep.fit(results):
        found = f"{fit['threshold']:.3%} ± {fit['threshold_error']:.3%}" if fit["threshold"] else fit["reason"]
        print(f"{fit['metadata']['lattice']}, {fit['decoder']}: {found}")
    order = [study[:2] for study in STUDIES]
    results.sort(key=lambda stats: order.index((stats.json_metadata["lattice"], stats.decoder)))
    plot.plot_threshold(results).savefig(arguments.out, dpi=80)


if __name__ == "__main__":
    main()
