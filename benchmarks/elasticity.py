"""The stiffness of a porous rock: its cost beside muGrid's, and the bias of faces and voxels.

python benchmarks/elasticity.py [speed] [peer] [bias] [--size 160] [--peers FOLDER]

"speed" leaves out the peer.
Times are CPU time on one thread. Errors are against a solve to 1e-5, as a share of the diagonal.
"""

import argparse
import os
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import tifffile
from peers import Peer, PeerFailed, add_peers_option
from scipy import fft, ndimage
from timing import HERE, print_table

from annealith.properties.elasticity.moduli import bulk_modulus, lame_parameters, shear_modulus
from annealith.properties.elasticity.stiffness import solve_stiffness
from annealith.support.arrays import FloatArray, LabelArray
from annealith.support.jobs import finish

BEREA = HERE.parents[1] / "shared" / "data" / "volumes" / "berea_256.tif"
MUGRID = Peer("mugrid", ["muGrid==1.6.1"])
QUARTZ = (0, 0), (95, 0.07)


def stiffness(solid: LabelArray, *, periodic: bool, tolerance: float = 1e-3) -> FloatArray:
    return finish(solve_stiffness(solid, QUARTZ, periodic=periodic, tolerance=tolerance)).matrix


def error(found: FloatArray, exact: FloatArray) -> float:
    return float((abs(found - exact) / np.sqrt(np.outer(np.diag(exact), np.diag(exact)))).max())


def round_trip_cpu(shape: tuple[int, ...]) -> float:
    field, times = np.random.default_rng(0).random(shape, dtype=np.float32), []
    for _ in range(7):
        start = time.process_time()
        fft.irfftn(fft.rfftn(field), shape)
        times.append(time.process_time() - start)
    return float(np.median(times))


def speed(solid: LabelArray, peers: Path | None) -> Iterator[tuple[str, ...]]:
    unit = round_trip_cpu(solid.shape)

    def row(name: str, seconds: float, wrong: float, memory: str = "") -> tuple[str, ...]:
        return name, f"{seconds:.1f} s", f"{seconds / unit:,.0f}", f"{wrong:.2%}", memory

    stiffness(solid[:16, :16, :16].copy(), periodic=True)  # loads the kernels
    for periodic, name in ((False, "Annealith, mirrored"), (True, "Annealith, periodic")):
        tracemalloc.start()
        exact = stiffness(solid, periodic=periodic, tolerance=1e-5)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        start = time.process_time()
        found = stiffness(solid, periodic=periodic)
        seconds = time.process_time() - start
        yield row(name, seconds, error(found, exact), f"{peak / solid.size:.0f}")
    if peers is None:
        return
    (_, lame), (_, shear) = lame_parameters(QUARTZ)
    script = HERE / "peer_scripts" / "run_mugrid.py"
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder) / "solid.npy", solid)
        # The loosest of these that comes within 1% is the fair rival.
        for tolerance in (0.2, 0.1, 0.03, 0.01):
            try:
                theirs = MUGRID.run(peers, script, path, lame, shear, tolerance, "green")
            except PeerFailed as failure:
                print(failure)
                return
            wrong = error(np.array(theirs["stiffness"]), exact)
            yield row(f"muGrid, periodic, residual {tolerance}", theirs["seconds"], wrong)
            if wrong < 0.01:
                return


def bias(solid: LabelArray) -> Iterator[tuple[str, ...]]:
    def row(name: str, found: FloatArray, truth: FloatArray) -> tuple[str, ...]:
        return name, *(f"{m(found) / m(truth) - 1:+.1%}" for m in (bulk_modulus, shear_modulus))

    # A generated periodic medium has a true stiffness, and its octants are samples cut from it.
    field = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(96,) * 3), 2, mode="wrap")
    for pores in (0.7, 0.3):
        whole = (field > np.quantile(field, pores)).view(np.uint8)
        octants = whole.reshape((2, 48) * 3).transpose(0, 2, 4, 1, 3, 5).reshape(8, 48, 48, 48)
        truth = stiffness(whole, periodic=True)
        for periodic, name in ((False, "mirrored"), (True, "wrapped")):
            mean = np.mean([stiffness(each, periodic=periodic) for each in octants], axis=0)
            yield row(f"48³ samples with {pores:.0%} pores, {name}", mean, truth)
    corner = solid[:32, :32, :32].copy()
    fine = corner.repeat(3, 0).repeat(3, 1).repeat(3, 2)
    coarse, refined = (stiffness(each, periodic=False) for each in (corner, fine))
    yield row("32³ of Berea, one brick a voxel against 27", coarse, refined)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["peer", "bias"])
    parser.add_argument("--size", type=int, default=160)
    parser.add_argument("--volume", type=Path, default=BEREA, help="a TIFF whose 0 is the solid")
    add_peers_option(parser)
    arguments = parser.parse_args()
    os.environ |= {"ANNEALITH_THREADS": "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    side = slice(arguments.size)
    solid = (tifffile.imread(arguments.volume)[side, side, side] == 0).view(np.uint8)
    if {"speed", "peer"} & set(arguments.parts):
        peers = arguments.peers if "peer" in arguments.parts else None
        header = "Solver", "Time", "Round trips", "Error", "Bytes a voxel"
        print_table(f"Six loads at {arguments.size}³", header, speed(solid, peers))
    if "bias" in arguments.parts:
        print_table("Bias", ("Case", "Bulk modulus", "Shear modulus"), bias(solid))


if __name__ == "__main__":
    main()
