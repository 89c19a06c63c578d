"""Small materials of each kind, made with none of the generators' code."""

import numpy as np
from scipy import ndimage, spatial

SIDE = 96


def _grid():
    return np.indices((SIDE,) * 3).reshape(3, -1).T.astype(float)


def _spaced_points(rng, apart, tries):
    points = np.empty((0, 3))
    for point in rng.random((tries, 3)) * SIDE:
        gaps = np.abs(points - point)
        if (np.linalg.norm(np.minimum(gaps, SIDE - gaps), axis=1) > apart).all():
            points = np.vstack([points, point])
    return points


def _distances(points, count):
    return spatial.cKDTree(points, boxsize=SIDE).query(_grid(), count)[0]


def _lowest(values, share):
    return (values < np.quantile(values, share)).reshape((SIDE,) * 3)


def particles(rng):
    return (_distances(_spaced_points(rng, 11, 1500), 1) < 4.5).reshape((SIDE,) * 3)


def grains(rng):
    return ~_lowest(_distances(_spaced_points(rng, 10, 2500), 1), 0.72)


def network(rng):
    first, _, third = _distances(_spaced_points(rng, 13, 1500), 3).T
    return _lowest(third - first, 0.16)


def closed_foam(rng):
    first, second = _distances(_spaced_points(rng, 17, 1500), 2).T
    return _lowest(second - first, 0.24)


def cracked_rock(rng):
    cracks, grid = np.zeros(SIDE**3, bool), _grid().astype(np.float32)
    for centre, normal in zip(rng.random((45, 3)) * SIDE, rng.normal(size=(45, 3)), strict=True):
        arms = grid - centre.astype(np.float32)
        arms -= SIDE * np.rint(arms / SIDE)
        heights = arms @ (normal / np.linalg.norm(normal)).astype(np.float32)
        cracks |= (np.abs(heights) < 0.9) & (np.einsum("ij,ij->i", arms, arms) < 20**2)
    return cracks.reshape((SIDE,) * 3)


def fibres(rng):
    empty = np.ones((SIDE,) * 3, bool)
    for _ in range(110):
        way = rng.normal(size=3)
        line = rng.random(3) * SIDE + np.outer(np.arange(-75, 75, 0.5), way / np.linalg.norm(way))
        empty[tuple(line.astype(int).T % SIDE)] = False
    return ndimage.distance_transform_edt(empty) < 1.8


def layers(rng, normal=(0, 1, 0)):
    bends = ndimage.gaussian_filter(rng.normal(size=(SIDE,) * 3), 7, mode="wrap")
    heights = (_grid() @ normal).reshape(bends.shape) + 1.5 * bends / bends.std()
    return np.cos(2 * np.pi * heights / 12) > 0.3
