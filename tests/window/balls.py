"""A result that the Inspect and Export pages are tested on."""

from dataclasses import replace

import numpy as np

from annealith.annealing.progress import StopReason
from annealith.annealing.settings import Settings
from annealith.image.micrograph import Micrograph
from annealith.project.project import Project
from annealith.reconstruction.result import Reconstruction

SHAPE = (20, 30, 40)
LARGE_BALL, SMALL_BALL = (30, 8, 13), (7, 22, 5)


def balls():
    """Two balls in unlike corners, so that any mix-up of axes shows."""
    points = np.stack(np.indices(SHAPE)[::-1], axis=-1) + 0.5
    large, small = (np.linalg.norm(points - at, axis=-1) for at in (LARGE_BALL, SMALL_BALL))
    return (large < 6) | (small < 4)


def result_of(volume, **settings):
    curve = np.linspace(0.3, 0.1, 5)
    return Reconstruction(
        volume=volume,
        energy=1e-9,
        energy_floor=0.0,
        stop_reason=StopReason.THRESHOLD,
        seconds=1.0,
        settings=Settings(shape=volume.shape, seed=7, **settings),
        r=np.arange(5.0),
        s2=curve,
        target_s2=curve,
        history=np.array([[0.0, 1e-3], [1.0, 1e-9]]),
        pixel_size_um=0.5,
    )


def rock_project():
    source = np.random.default_rng(0).random((16, 16)).repeat(6, 0).repeat(6, 1) < 0.3
    micrograph = Micrograph(source.astype(np.uint8), "<b>rock</b>", 0.5)
    return Project(name="rock", micrographs=(micrograph,), results=(result_of(balls()),))


def result_with_seed(volume, seed):
    """One with no pixel size."""
    settings = Settings(shape=volume.shape, seed=seed)
    return replace(result_of(volume), settings=settings, pixel_size_um=None)
