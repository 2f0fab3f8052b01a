"""The chromasweep-plot command."""

from __future__ import annotations

import argparse
import os
import sys
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np

from chromasweep import Code, Decoder, __version__


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="chromasweep-plot", description="Plots failure rates, and animates local decoders."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, text in (("threshold", "failure curves and their threshold"), ("cycles", "thresholds against cycles")):
        command = commands.add_parser(name, help=text, description=f"Plot {text}.")
        command.add_argument("results", nargs="+", type=Path, help="results files")
        command.add_argument("--match", default="", metavar="TEXT", help="only families with this in their title")
        command.add_argument("--size_key", "--size-key", metavar="KEY", help="as for `chromasweep fit`")
        command.add_argument("--ignore", default=(), metavar="KEY,...", help="as for `chromasweep fit`")
        command.add_argument("--out", type=Path, default=Path(f"{name}.png"), help="a .png, .pdf or .svg [%(default)s]")
        if name == "threshold":
            command.add_argument("--per_cycle", "--per-cycle", action="store_true", help="the rate for one cycle")
            command.add_argument("--log", action="store_true", help="failure rates on a log axis")
    rare = commands.add_parser("rare", help="rare failures on log axes", description="Plot the estimates of `rare`.")
    rare.add_argument("estimates", type=Path, help="the file that `chromasweep rare` wrote")
    rare.add_argument("results", nargs="*", type=Path, help="results files, whose points go beside them")
    rare.add_argument("--out", type=Path, default=Path("rare.png"), help="a .png, .pdf or .svg [%(default)s]")
    shot = commands.add_parser(
        "shot", help="an animation of one shot", description="Animate a local decoder on one shot."
    )
    shot.add_argument("--lattice", default="bcc", help="a built-in lattice or a lattice file [%(default)s]")
    shot.add_argument("--size", type=int, help="the linear size L of a built-in lattice")
    shot.add_argument("--family", default="color", help="color or toric [%(default)s]")
    shot.add_argument("--type", type=int, help="1 for point-like syndromes, 2 for loop-like ones")
    shot.add_argument("--decoder", help="a local decoder's name [sweep]")
    shot.add_argument("--automaton", type=Path, help="an automaton file, in place of a built-in decoder")
    shot.add_argument("--field", help="a field of the automaton, which shades its sites")
    shot.add_argument("--p", type=float, required=True, help="the probability of an error on a qubit")
    shot.add_argument("--seed", type=int, default=0, help="the seed of the error [%(default)s]")
    shot.add_argument("--out", type=Path, default=Path("shot.gif"), help="a .gif [%(default)s]")
    return parser


def _draw(arguments: argparse.Namespace) -> Callable[[Path], None]:
    """Returns what saves the picture."""
    mpl.use("agg")
    from chromasweep import plot

    if arguments.command == "rare":
        return lambda path: plot.plot_rare(arguments.estimates, arguments.results).savefig(path, dpi=130)
    if arguments.command != "shot":
        draw = plot.plot_threshold if arguments.command == "threshold" else plot.plot_cycles
        options = {key: value for key, value in vars(arguments).items() if key not in ("command", "out")}
        figure = draw(**options)
        return lambda path: figure.savefig(path, dpi=130)
    code = Code(arguments.lattice, arguments.size, family=arguments.family, type=arguments.type)
    own: dict[str, Any] = {"automaton": arguments.automaton} if arguments.automaton else {}
    name = arguments.decoder or ("automaton" if own else "sweep")
    decoder = Decoder(code, name, p=arguments.p, backend="reference", **own)
    error = np.random.default_rng(arguments.seed).random(code.num_qubits) < arguments.p
    animation = plot.animate(decoder.trace(code.checks @ error % 2), field=arguments.field)
    return lambda path: animation.save(path, writer="pillow", dpi=80)


def main() -> int:
    arguments = _parser().parse_args()
    out: Path = arguments.out
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    try:
        endings = (".gif",) if arguments.command == "shot" else (".png", ".pdf", ".svg", ".jpg")
        if out.suffix.lower() not in endings:
            raise ValueError(f"--out is {out}, but must end in {' or '.join(endings)}")
        if not out.parent.is_dir():
            raise ValueError(f"--out is {out}, but there is no directory {out.parent}")
        inputs = [*getattr(arguments, "results", []), *([arguments.estimates] if arguments.command == "rare" else [])]
        if out.exists() and any(out.samefile(path) for path in inputs):
            raise ValueError(f"--out would overwrite the results in {out}")
        save = _draw(arguments)
        with tempfile.TemporaryDirectory(dir=out.parent) as folder:
            save(Path(folder, out.name))
            os.replace(Path(folder, out.name), out)
    except (ValueError, OSError) as error:
        print(f"chromasweep-plot: {error}", file=sys.stderr)
        return 2 if isinstance(error, ValueError | FileNotFoundError | IsADirectoryError) else 1
    print(f"saved {out}", file=sys.stderr)
    return 0


if __name__ == "__main__":
    sys.exit(main())
