"""Do volumes built from 2D sections conduct like the real material?

python benchmarks/connectivity.py [--materials berea ...] [--columns eight one plain] [--axis 0]

Each finished run is kept in --results, so an interrupted benchmark resumes; delete the file
after changing the code.
"""

import argparse
import json
from pathlib import Path

import numpy as np
import tifffile

from annealith.annealing.settings import Settings
from annealith.descriptors.spanning import spanning_shares
from annealith.descriptors.two_point import measure_s2
from annealith.generators.families import StartFamily
from annealith.image.segmented import Segmentation
from annealith.properties.diffusion import diffusivity
from annealith.reconstruction.run import anneal
from annealith.support.arrays import BoolArray
from annealith.support.files import atomic_write
from annealith.support.jobs import finish
from annealith.support.threads import parallel_map
from annealith.target.measured import measured_target

ROOT = Path(__file__).resolve().parents[1]
MATERIALS = {
    "berea": "berea_256",
    "ketton": "ketton_256",
    "cathode": "nmc_cathode_251",
    "cast-iron": "cast_iron_ggg40_100",
    "sofc": "sofc_like_imagerep_100",
}
COLUMNS = {
    "eight": ("Eight sections", 8, StartFamily.AUTOMATIC),
    "one": ("One section", 1, StartFamily.AUTOMATIC),
    "plain": ("Plain S2, eight sections", 8, StartFamily.GAUSSIAN),
}


def transport(volume: BoolArray) -> dict:
    """Means over the three axes."""
    values = parallel_map(lambda axis: diffusivity(volume, axis), range(3))
    return {"diffusivity": np.mean(values), "spanning": np.mean(spanning_shares(volume))}


def rebuild(real: BoolArray, column: str, axis: int, size: int, seed: int) -> dict:
    """Reconstruct with the defaults from evenly spaced sections across ``axis``."""
    _, count, start = COLUMNS[column]
    places = [int((index + 0.5) * real.shape[axis] / count) for index in range(count)]
    images = [real.take(place, axis) for place in places]
    result = finish(
        anneal(
            measured_target(measure_s2(images)),
            Settings(shape=(size,) * 3, seed=seed, start=start),
            sections=[Segmentation(image) for image in images],
        )
    )
    return transport(result.volume) | {"energy": result.energy, "note": result.notes[0]}


class Results:
    """Finished runs by name, saved after each."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._runs = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}

    def get(self, name: str, function, *arguments) -> dict:
        if name not in self._runs:
            self._runs[name] = function(*arguments)
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with atomic_write(self._path) as temporary:
                temporary.write_text(json.dumps(self._runs, indent=1), encoding="utf-8")
        return self._runs[name]


def cell(runs: list[dict], real: float) -> str:
    values = [run["diffusivity"] for run in runs]
    ratio = f" (×{np.mean(values) / real:.2f})" if real else ""
    spanning = np.mean([run["spanning"] for run in runs])
    return f"{np.mean(values):.4f} ± {np.std(values):.4f}{ratio}, {spanning:.3f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--materials", nargs="+", choices=MATERIALS, default=list(MATERIALS))
    parser.add_argument("--columns", nargs="+", choices=COLUMNS, default=list(COLUMNS))
    parser.add_argument("--axis", type=int, choices=range(3), default=0, help="of the sections")
    parser.add_argument("--size", type=int, default=200)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    parser.add_argument("--results", type=Path, default=ROOT / "build" / "connectivity.json")
    options = parser.parse_args()
    results = Results(options.results)
    print("Diffusivity ± its spread over seeds (ratio to the real volume's), spanning share.\n")
    print("| Material | Real |", " | ".join(COLUMNS[name][0] for name in options.columns), "|")
    print("|---" * (len(options.columns) + 2) + "|")
    notes = []
    for material in options.materials:
        real = tifffile.imread(options.data / "volumes" / f"{MATERIALS[material]}.tif") > 0
        truth = results.get(material, transport, real)
        cells = [material, f"{truth['diffusivity']:.4f}, {truth['spanning']:.3f}"]
        for column in options.columns:
            cases = [(column, options.axis, options.size, seed) for seed in range(options.seeds)]
            runs = [results.get(f"{material} {case}", rebuild, real, *case) for case in cases]
            cells.append(cell(runs, truth["diffusivity"]))
            notes.append(f"{material}, {column}: {runs[0]['note']}")
        print("|", " | ".join(cells), "|", flush=True)
    print("", *notes, sep="\n")


if __name__ == "__main__":
    main()
