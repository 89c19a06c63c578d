"""How flipping one voxel changes the lineal paths of both phases in a periodic box."""

from annealith.support.arrays import Array, IntArray
from annealith.support.compiled import kernel


@kernel
def lineal_effect(
    volume: Array, plane: int, row: int, column: int, lengths: int, effect: IntArray
) -> None:
    """Write the change in the number of segments of 1 to ``lengths`` voxels that lie in a phase.

    ``effect`` is flat, ordered by (phase, axis, length - 1), with the other phase first.
    Segments longer than the box's side are not followed.
    """
    for axis in range(3):
        longest = min(lengths, volume.shape[axis])
        for phase in range(2):
            before, after = _runs(volume, plane, row, column, axis, phase, longest - 1)
            sign = -1 if volume[plane, row, column] == phase else 1
            first = (3 * phase + axis) * lengths
            for extra in range(longest):
                covering = max(min(before, extra) + min(after, extra) - extra + 1, 0)
                effect[first + extra] = sign * covering


@kernel
def _runs(
    volume: Array, plane: int, row: int, column: int, axis: int, phase: int, most: int
) -> tuple[int, int]:
    """How many voxels of a phase precede and follow a site without a break, up to ``most``."""
    dz, dy, dx = int(axis == 0), int(axis == 1), int(axis == 2)
    # Negative indices wrap by themselves, so the walk forward starts one period back.
    planes, rows, columns = volume.shape
    z, y, x = plane - dz * planes, row - dy * rows, column - dx * columns
    before = after = 1
    while (
        before <= most
        and volume[plane - before * dz, row - before * dy, column - before * dx] == phase
    ):
        before += 1
    while after <= most and volume[z + after * dz, y + after * dy, x + after * dx] == phase:
        after += 1
    return before - 1, after - 1
