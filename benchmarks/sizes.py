"""Local thickness, intrusion and separated pores of a rock, beside PoreSpy's.

python benchmarks/sizes.py [--size 128] [--peers FOLDER]

Times are CPU time on one thread, each with its own distance transform.
"""

import argparse
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import tifffile
from peers import Peer, PeerFailed, add_peers_option
from timing import HERE, print_table

from annealith.descriptors.inscribed_balls import InscribedBalls
from annealith.properties.sizes import equivalent_diameters
from annealith.support.arrays import Array, BoolArray
from annealith.support.jobs import finish

BEREA = HERE.parents[1] / "shared" / "data" / "volumes" / "berea_256.tif"
PORESPY = Peer("porespy", ["porespy==3.2.0"])
MEASURES = {
    "thickness": lambda balls: finish(balls.thickness()),
    "intrusion": lambda balls: finish(balls.intrusion()),
    "bodies": lambda balls: balls.bodies(),
}


class WholeBalls(InscribedBalls):
    """With each radius rounded down to whole voxels, as PoreSpy has them."""

    def __init__(self, phase: BoolArray) -> None:
        super().__init__(phase)
        self._squares[:] = np.floor(np.sqrt(self._squares)) ** 2


def rows(phase: BoolArray, peers: Path) -> Iterator[tuple[str, ...]]:
    with tempfile.TemporaryDirectory() as folder:
        given, results = Path(folder) / "phase.npy", Path(folder) / "results.npz"
        np.save(given, phase)
        times = PORESPY.run(peers, HERE / "peer_scripts" / "run_porespy_sizes.py", given, results)
        with np.load(results) as file:
            theirs = dict(file)
    for name, measure in MEASURES.items():
        measure(InscribedBalls(phase[:32, :32, :32]))  # loads the kernels
        start = time.process_time()
        found = measure(InscribedBalls(phase))
        seconds = time.process_time() - start
        both = found[phase], theirs[name][phase]
        same = np.isclose(measure(WholeBalls(phase))[phase], both[1], atol=1e-3)
        alike = "" if name == "bodies" else f"{same.mean():.2%}"
        summaries = map(bodies if name == "bodies" else lambda d: f"mean {d.mean():.3f}", both)
        yield name, *summaries, alike, f"{seconds:.2f} s", f"{times[name]:.2f} s"


def bodies(numbers: Array) -> str:
    volumes = np.bincount(numbers)[1:]
    median = np.median(equivalent_diameters(volumes[numbers[numbers > 0] - 1], 3))
    return f"{np.count_nonzero(volumes)}, median {median:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=128)
    parser.add_argument("--volume", type=Path, default=BEREA, help="a TIFF whose 0 is the solid")
    add_peers_option(parser)
    arguments = parser.parse_args()
    side = slice(arguments.size)
    phase = tifffile.imread(arguments.volume)[side, side, side] > 0
    header = "Diameters in voxels", "Annealith", "PoreSpy", "Alike, rounded", "Time", "PoreSpy's"
    try:
        print_table(f"Pores at {arguments.size}³", header, rows(phase, arguments.peers))
    except PeerFailed as failure:
        print(failure)


if __name__ == "__main__":
    main()
