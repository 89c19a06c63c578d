"""Every speed and memory figure, as Markdown tables, in one run on an otherwise idle machine.

python benchmarks/speed.py [PART ...] [--peers FOLDER] [--data FOLDER]

With no PART, all run but `largest` (800^3). `window` needs a display.
"""

import argparse
import math
import os
import platform
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from peers import add_peers_option
from PIL import Image
from rivals import compare_measuring, compare_reconstructing
from scipy import fft, ndimage
from timing import HERE, print_table, round_trip, run_child, seconds_of, size_name

import annealith
from annealith.support.threads import thread_count
from annealith.target.presets import Preset

SIZES = ((200,) * 2, (1024,) * 2, (64,) * 3, (160,) * 3, (400,) * 3)
AWKWARD = ((199, 200, 2), (1021, 1024, 2), (61, 64, 3), (157, 160, 3), (401, 400, 3))
SEEDS = (1, 2, 3)


def runs(shape: tuple[int, ...], seeds: tuple[int, ...] = SEEDS, **environment: str) -> dict:
    return run_child("one_run.py", "sandstone", "x".join(map(str, shape)), *seeds, **environment)


def median_seconds(measured: dict) -> float:
    return statistics.median(run["seconds"] for run in measured["runs"])


def timed(seconds: float, shape: tuple[int, ...]) -> str:
    return f"{seconds:.2f} s ({seconds / round_trip(shape):,.0f})"


def command_seconds(*words: object, repeats: int = 3) -> float:
    command = [sys.executable, "-m", "annealith_app", *map(str, words)]
    subprocess.run(command, check=True, capture_output=True)  # fills the caches
    return seconds_of(lambda: subprocess.run(command, check=True, capture_output=True), repeats)


def size_table(title: str, shapes: tuple[tuple[int, ...], ...], seeds: tuple[int, ...]) -> None:
    def row(shape: tuple[int, ...]) -> list[str]:
        measured = runs(shape, seeds)
        to_1e8 = statistics.median(
            next((at for at, energy in run["history"] if energy <= 1e-8), math.inf)
            for run in measured["runs"]
        )
        peak = measured["peak_bytes"]
        return [
            size_name(shape),
            f"{1000 * round_trip(shape):,.1f} ms",
            timed(to_1e8, shape),
            timed(median_seconds(measured), shape),
            f"{max(run['energy'] for run in measured['runs']):.1e}",
            f"{peak / 1e9:.2f} GB ({peak / math.prod(shape):,.0f})",
        ]

    header = ["Box", "Round trip", "To E = 1e-8", "Whole run", "Highest final E"]
    print_table(title, [*header, "Peak memory (bytes a voxel)"], map(row, shapes))


def sizes(_: argparse.Namespace) -> None:
    size_table("Sandstone: median of three seeds, round trips in brackets", SIZES, SEEDS)


def largest(_: argparse.Namespace) -> None:
    size_table("Sandstone, once", ((800,) * 3,), (1,))


def presets(_: argparse.Namespace) -> None:
    def row(preset: Preset) -> list[str]:
        measured = run_child("one_run.py", preset.name, "x".join(map(str, preset.shape)), *SEEDS)
        energies = [run["energy"] for run in measured["runs"]]
        return [
            preset.name,
            f"{measured['runs'][0]['floor']:.2g}",
            f"{min(energies):.2e} to {max(energies):.2e}",
            timed(median_seconds(measured), preset.shape),
        ]

    header = ["Preset", "Lower bound", "Final E", "Time (round trips)"]
    print_table("Presets, three seeds", header, map(row, annealith.PRESETS.values()))


def awkward(_: argparse.Namespace) -> None:
    def row(sides: tuple[int, int, int]) -> list[str]:
        shapes = [(side,) * sides[2] for side in sides[:2]]
        prime, smooth = (median_seconds(runs(shape)) for shape in shapes)
        names = " and ".join(map(size_name, shapes))
        return [names, f"{prime:.2f} s", f"{smooth:.2f} s", f"{prime / smooth:.1f}"]

    print_table("Prime sides", ["Boxes", "Prime", "Neighbour", "Ratio"], map(row, AWKWARD))


def commands(_: argparse.Namespace) -> None:
    def rows(folder: Path) -> Iterator[list[str]]:
        box = (160,) * 3
        whole = command_seconds("reconstruct", "--preset", "sandstone", "-o", folder / "out.tif")
        yield ["`reconstruct --preset sandstone`, whole process", timed(whole, box)]
        alone, together = (
            median_seconds(runs(box, ANNEALITH_THREADS=str(count))) for count in (1, thread_count())
        )
        yield [
            f"160³ on {thread_count()} threads against 1",
            f"{alone / together:.2f} times as fast",
        ]
        field = np.zeros(box, np.float32)
        alone, together = (
            seconds_of(lambda count=count: fft.rfftn(field, workers=count), 15)
            for count in (1, thread_count())
        )
        yield ["A bare FFT of that box, likewise", f"{alone / together:.2f} times as fast"]
        rng = np.random.default_rng(0)
        phase = ndimage.gaussian_filter(rng.standard_normal((4096, 4096), np.float32), 6) > 0.02
        grey = np.clip(70 + 110 * phase + rng.normal(0, 15, phase.shape), 0, 255).astype(np.uint8)
        Image.fromarray(grey).save(folder / "generated.tif")
        yield [
            "`measure_s2` of 4096²",
            f"{seconds_of(lambda: annealith.measure_s2(phase), 3):.2f} s",
        ]
        whole = command_seconds("measure", folder / "generated.tif", "--json")
        yield ["`measure` on a noisy grey 4096² TIFF, whole process", f"{whole:.2f} s"]

    with tempfile.TemporaryDirectory() as folder:
        print_table("Commands, with a warm cache", ["What", "Time"], rows(Path(folder)))


def micrographs(arguments: argparse.Namespace) -> None:
    cases = (
        ("sandstone_grey.jpg", ""),
        ("zeiss_lamellar_alloy_infobar.tif", "--downsample 4 --symmetry horizontal-axis"),
        ("sofc_three_phase.png", ""),
        ("sofc_three_phase.png", "--phases all"),
    )

    def row(name: str, options: str, folder: Path) -> list[str]:
        words = arguments.data / "micrographs" / name, *options.split(), "--seed", 1
        whole = command_seconds("reconstruct", *words, "-o", folder / "out.tif", repeats=2)
        round_trip.cache_clear()  # the machine's pace drifts within minutes
        return [f"`{name} {options}`".replace(" `", "`"), timed(whole, (160,) * 3)]

    with tempfile.TemporaryDirectory() as folder:
        rows = (row(*case, Path(folder)) for case in cases)
        print_table("From a micrograph to 160³, whole process", ["Input", "Time"], rows)


def window(_: argparse.Namespace) -> None:
    def rows(home: Path) -> Iterator[list[str]]:
        def private(name: str) -> dict[str, str]:
            return {"ANNEALITH_HOME": str(home / name), "XDG_CONFIG_HOME": str(home / name)}

        empty = {"NUMBA_CACHE_DIR": str(home / "cache")}
        cold = run_child("window_run.py", "first", time.time(), **empty, **private("first"))
        warm = run_child("window_run.py", "later", time.time(), **private("later"))
        yield ["Launch to window", f"{warm['shown']:.2f} s"]
        yield ["First launch after installing: to a finished sandstone", f"{cold['done']:.1f} s"]
        yield ["Longest pause of the window meanwhile", f"{cold['stall']:.2f} s"]
        yield ["A watched run against the same run unwatched, 160³", f"{warm['watched']:+.1%}"]
        yield ["Likewise, the lattice-point method at 200²", f"{warm['watched classic']:+.1%}"]
        yield ["Stop to kept result at 160³, worst of ten", f"{warm['stop']:.2f} s"]
        editor = [sys.executable, HERE / "editor.py"]
        printed = subprocess.run(
            editor, env=os.environ | private("editor"), check=True, capture_output=True
        )
        yield ["The editor's preview under a dragged slider", printed.stdout.decode().split(",")[0]]

    with tempfile.TemporaryDirectory() as folder:
        print_table("The window", ["What", "Measured"], rows(Path(folder)))


def simd(_: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as cache:  # a cached kernel cannot be inspected
        kernels = run_child("assembly.py", NUMBA_CACHE_DIR=cache)
    rows = ([f"`{name}`", ", ".join(found) or "scalar"] for name, found in kernels.items())
    print_table("Packed instructions in the kernels", ["Kernel", "Widest arithmetic"], rows)


PARTS = {
    "sizes": sizes,
    "presets": presets,
    "awkward": awkward,
    "commands": commands,
    "micrographs": micrographs,
    "window": window,
    "simd": simd,
    "measuring": compare_measuring,
    "rivals": compare_reconstructing,
    "largest": largest,
}


def processor() -> str:
    listing = Path("/proc/cpuinfo")
    text = listing.read_text(encoding="utf-8") if listing.exists() else ""
    return (re.findall(r"model name\s*: (.*)", text) or [platform.processor()])[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--data", type=Path, default=HERE.parents[1] / "shared" / "data")
    add_peers_option(parser)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no part is called {unknown.pop()}")
    print(f"{processor()}, {thread_count()} threads, Python {platform.python_version()}")
    for name in arguments.parts or list(PARTS)[:-1]:
        PARTS[name](arguments)


if __name__ == "__main__":
    main()
