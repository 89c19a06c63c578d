"""Interface areas and triple lines, measured over exact, on shapes turned at random."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation

from annealith.descriptors.interfaces import interface_density
from annealith.descriptors.triple_lines import triple_edges

REPEATS = 10
# The labels; the length of the triple line; and the areas of 0 | 1 and 1 | 2, if they are known.
Case = tuple[np.ndarray, float, tuple[float, ...]]


def tilted_grid(side: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    shift = np.random.default_rng(seed).random(3) - side / 2
    axes = Rotation.random(random_state=seed).as_matrix()
    return (np.moveaxis(np.indices((side,) * 3), 0, -1) + shift) @ axes, axes


def spheres(radius: int, apart: int, seed: int) -> Case:
    points, _ = tilted_grid(2 * radius + apart + 4, seed)
    distance = np.hypot(abs(points[..., 0]) - apart / 2, np.hypot(points[..., 1], points[..., 2]))
    neck = math.sqrt(radius**2 - apart**2 / 4)
    areas = 2 * math.pi * radius * (radius + apart / 2), math.pi * neck**2
    return np.where(distance < radius, 1 + (points[..., 0] > 0), 0), 2 * math.pi * neck, areas


def wedges(first: int, second: int, seed: int) -> Case:
    points, axes = tilted_grid(64, seed)
    turn = np.degrees(np.arctan2(points[..., 0], points[..., 1])) % 360
    return np.digitize(turn, (first, first + second)), 64 / abs(axes[:, 2]).max(), ()


def fields(width: float, side: int, seed: int) -> Case:
    """The zero levels of two Gaussian fields, whose measures follow from the formulas of Rice."""
    noise = np.random.default_rng(seed).standard_normal((2, side, side, side))
    first, second = ndimage.gaussian_filter(noise, (0, width, width, width), mode="wrap")
    slope = math.sqrt(0.5) / width
    line, area = slope**2 / math.pi * side * (side - 1) ** 2, slope / math.pi * side**2 * (side - 1)
    return np.where(first < 0, 0, 1 + (second > 0)), line, (area, area)


def ratios(labels: np.ndarray, line: float, areas: tuple[float, ...]) -> Iterator[float]:
    side, edges = len(labels), triple_edges(labels, (0, 1, 2))
    yield len(edges.density) / line
    yield edges.density.sum() * side * (side - 1) ** 2 / line
    for pair, area in zip(((0, 1), (1, 2)), areas, strict=False):
        yield interface_density(labels, pair) * side**2 * (side - 1) / area


def main() -> None:
    print(
        "| Shape | Edges counted | Triple line | Area 0 / 1 | Area 1 / 2 |\n|---|---|---|---|---|"
    )
    for name, shape, *sizes in (
        ("Two spheres of radius 6, 6 apart", spheres, 6, 6),
        ("Radius 12, 12 apart", spheres, 12, 12),
        ("Radius 12, 21 apart", spheres, 12, 21),
        ("Wedges of 120°", wedges, 120, 120),
        ("Wedges of 30°, 150° and 180°", wedges, 30, 150),
        ("Two Gaussian fields, blurred by 2.5 voxels", fields, 2.5, 96),
        ("Blurred by 1.5 voxels", fields, 1.5, 96),
    ):
        found = np.array([list(ratios(*shape(*sizes, seed))) for seed in range(REPEATS)])
        cells = [f"{column.mean():.2f} ± {column.std():.2f}" for column in found.T]
        print("|", " | ".join([name, *cells, *[""] * (4 - len(cells))]), "|")


if __name__ == "__main__":
    main()
