"""One continuous family of granular media: a cut through the distance to a pack of grains."""

import math
from dataclasses import dataclass

import numpy as np

from annealith.generators.fields import WaveGroups, highest
from annealith.generators.grains.distances import nearest_two
from annealith.generators.grains.packing import Pack, pack_grains
from annealith.generators.interface import Medium
from annealith.generators.profile import Profile
from annealith.generators.progress import BUILDING
from annealith.support.arrays import Array, BoolArray, FloatArray, Shape
from annealith.support.jobs import Job, Progress
from annealith.support.threads import parallel_map, spans, thread_count

_SLAB_VOXELS = 1 << 18
_STEPS_A_DEVIATION = 32  # the warp is kept in single bytes


@dataclass(frozen=True, kw_only=True)
class Grains(Medium):
    """A granular medium. With ``particles``, the grains are the phase of interest.

    The pack: ``spacing`` is the side in pixels of the volume that holds one grain, ``spread``
    the standard deviation of log radius, and ``core`` the share of space in hard cores (0 lets
    grains overlap freely).

    The grains: ``elongation`` is the log of their aspect ratio; the share ``rods`` are long and
    the rest flat. ``angularity`` 1 makes them cuboids. ``flattening`` 1 presses them into cells
    with even walls; below 0 they grow necks. ``rounding`` fills the creases where they meet.
    ``warp`` is the strain of a smooth distortion of space, which makes them irregular without
    closing a throat.

    The roughness: Gaussian fields move the surfaces by ``roughness`` grain radii at each of four
    ``blurs`` (in pixels). ``patchiness`` gathers the two finer ones into patches, like clay.
    """

    particles: bool
    spacing: float
    blurs: tuple[float, ...]
    spread: float = 0.0
    core: float = 0.0
    elongation: float = 0.0
    rods: float = 0.5
    angularity: float = 0.0
    flattening: float = 0.0
    rounding: float = 0.0
    warp: float = 0.0
    roughness: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)
    patchiness: float = 0.0

    @property
    def variances(self) -> FloatArray:
        """The roughness squared. A trace always remains, to break ties far from every grain."""
        return np.square(self.roughness) + 1e-8

    @property
    def shift(self) -> float:
        """The standard deviation of the warp along each axis, in spacings."""
        return self.warp * self.blurs[2] / self.spacing

    def build(self, profile: Profile, shape: Shape, rng: np.random.Generator) -> Job[BoolArray]:
        return grain_start(self, profile.volume_fraction, shape, profile.stretch, rng)

    def width(self, profile: Profile) -> float:
        fraction, dimensions = profile.volume_fraction, len(profile.stretch)
        share = fraction if self.particles else 1 - fraction
        ball = math.pi / 4 if dimensions == 2 else math.pi / 6
        return float(self.spacing * (share / ball) ** (1 / dimensions))

    def pack(self, sides: tuple[float, ...], rng: np.random.Generator) -> Pack:
        """A pack of these grains in a box whose ``sides`` are in spacings."""
        return pack_grains(sides, rng, spread=self.spread, core=self.core, rods=self.rods)

    def level(
        self, pack: Pack, origin: FloatArray, pitch: FloatArray, shifts: FloatArray
    ) -> FloatArray:
        """A field that is high in the phase of interest, on the grid of ``nearest_two``."""
        first, second = nearest_two(
            pack, origin, pitch, shifts, elongation=self.elongation, angularity=self.angularity
        )
        level = first - np.float32(self.flattening) * second
        if self.rounding > 1e-3:
            crease = np.maximum(first - second + np.float32(self.rounding), 0)
            level -= crease * crease * np.float32((1 + self.flattening) / (4 * self.rounding))
        return np.negative(level, out=level) if self.particles else level

    def patch_gain(self, patches: FloatArray) -> FloatArray:
        """The factor on the fine roughness, from a unit Gaussian field. Its mean square is 1."""
        strength = np.float32(self.patchiness)
        gain = patches - strength
        gain *= strength
        return np.exp(gain, out=gain)


def blur_spectrum(modes: WaveGroups, blur: float) -> FloatArray:
    """The unit-variance spectrum of a field whose covariance is ``exp(-r^2 / 2 blur^2)``."""
    exponents = 0.5 * (modes.wavenumbers * blur) ** 2
    held = modes.counts > 0
    spectrum = np.exp(np.where(held, exponents[held].min() - exponents, -np.inf))
    return spectrum / np.sum(spectrum * modes.counts)


def grain_start(
    grains: Grains,
    fraction: float,
    shape: Shape,
    stretch: tuple[float, ...],
    rng: np.random.Generator,
) -> Job[BoolArray]:
    """A periodic volume of these grains, lengthened by ``stretch``, with exactly ``fraction``."""
    yield Progress(BUILDING)
    pitches = [1 / (grains.spacing * factor) for factor in stretch]
    sides = tuple(side * pitch for side, pitch in zip(shape, pitches, strict=True))
    pack = grains.pack(sides, rng)
    modes = WaveGroups(shape, stretch)
    field = yield from _roughness(grains, modes, rng)
    warp = yield from _warp(grains, modes, rng)
    axis = 3 - len(shape)  # the box's first axis, among the pack's three
    pitch = np.array([1.0] * axis + pitches)

    def add_grains(span: tuple[int, int]) -> None:
        slab = field[slice(*span)]
        origin = np.zeros(3)
        origin[axis] = span[0] * pitch[axis]
        shifts = warp[:, slice(*span)] * np.float32(grains.shift / _STEPS_A_DEVIATION)
        level = grains.level(pack, origin, pitch, shifts.reshape(3, -1, *slab.shape[-2:]))
        slab += level.reshape(slab.shape)

    slabs = spans(len(field), field.size // _SLAB_VOXELS)
    for done in range(0, len(slabs), 2 * thread_count()):
        yield Progress(BUILDING, done / len(slabs))
        parallel_map(add_grains, slabs[done : done + 2 * thread_count()])
    return highest(field, round(fraction * field.size))


def _roughness(grains: Grains, modes: WaveGroups, rng: np.random.Generator) -> Job[FloatArray]:
    spectra = np.array([blur_spectrum(modes, blur) for blur in grains.blurs])

    def noise(bands: slice) -> FloatArray:
        variances = grains.variances[bands]
        field = modes.field(np.einsum("b,bk->k", variances, spectra[bands]), rng)
        field *= np.float32(math.sqrt(variances.sum()))
        return field

    yield Progress(BUILDING)
    field = grains.patch_gain(modes.field(spectra[2], rng))
    yield Progress(BUILDING)
    field *= noise(slice(0, 2))
    yield Progress(BUILDING)
    field += noise(slice(2, 4))
    return field


def _warp(grains: Grains, modes: WaveGroups, rng: np.random.Generator) -> Job[Array]:
    warp = np.zeros((3, *modes.shape), np.int8)
    for component in warp[3 - len(modes.shape) :]:
        yield Progress(BUILDING)
        shift = modes.field(blur_spectrum(modes, grains.blurs[2]), rng)
        shift *= _STEPS_A_DEVIATION
        component[...] = np.rint(shift.clip(-127, 127, out=shift), out=shift)
        del shift  # or it would outlive the making of the next
    return warp
