"""Where the 3D view looks from."""

import math
from dataclasses import dataclass, replace

import numpy as np

from annealith.support.arrays import FloatArray, Shape

# In units of the box's half diagonal.
DISTANCE = 5.0
_MARGIN = 1.02
# The (azimuth, elevation) that look along x, y and z: from the far end, and from the near one.
_AXIS_VIEWS = (((0, 0), (180, 0)), ((90, 0), (270, 0)), ((270, 90), (270, -90)))


@dataclass(frozen=True)
class Camera:
    """Circles a point with z up. Angles are in degrees.

    ``pan`` is that point's (x, y, z) from the middle of the box, in half diagonals of the box,
    so one camera suits boxes of any size.
    """

    azimuth: float = 35.0
    elevation: float = 24.0
    zoom: float = 1.0
    pan: tuple[float, float, float] = (0.0, 0.0, 0.0)

    def turned(self, azimuth: float, elevation: float = 0.0) -> "Camera":
        tilted = min(max(self.elevation + elevation, -90.0), 90.0)
        return replace(self, azimuth=(self.azimuth + azimuth) % 360, elevation=tilted)

    def panned(self, right: float, down: float, width: float, height: float) -> "Camera":
        """Move the volume by so many pixels of a picture of that size, but never out of reach."""
        step = DISTANCE / self.focal_length(width, height)
        pan = np.array(self.pan) + step * (down * self.basis[1] - right * self.basis[0])
        x, y, z = (pan / max(math.hypot(*pan), 1.0)).tolist()
        return replace(self, pan=(x, y, z))

    def along(self, axis: int) -> "Camera":
        """Look along x, y or z (0, 1 or 2); from the other side if it does so already."""
        first, second = _AXIS_VIEWS[axis]
        azimuth, elevation = second if (self.azimuth, self.elevation) == first else first
        return Camera(azimuth, elevation, self.zoom)

    def zoomed(self, factor: float) -> "Camera":
        return replace(self, zoom=min(max(self.zoom * factor, 0.4), 12.0))

    @property
    def basis(self) -> FloatArray:
        """Rows: the screen's right, its up, and the direction towards the viewer."""
        azimuth, elevation = math.radians(self.azimuth), math.radians(self.elevation)
        level = math.cos(elevation)
        back = [level * math.cos(azimuth), level * math.sin(azimuth), math.sin(elevation)]
        right = [-math.sin(azimuth), math.cos(azimuth), 0.0]
        return np.array([right, np.cross(back, right), back])

    def eye(self, shape: Shape) -> FloatArray:
        """The viewer's (x, y, z) in voxels."""
        offset = self.basis[2] * DISTANCE + self.pan
        return (box_size(shape) + offset * math.hypot(*shape)) / 2

    def focal_length(self, width: float, height: float) -> float:
        """In pixels of a picture of that size; at zoom 1 the box fits however it is turned."""
        return self.zoom * min(width, height) / 2 * math.sqrt(DISTANCE**2 - 1) / _MARGIN

    def project(self, points: FloatArray, shape: Shape, width: float, height: float) -> FloatArray:
        """Where (x, y, z) points appear, as (x, y) from the picture's top left."""
        seen = (points - self.eye(shape)) @ self.basis.T
        flat = seen[..., :2] / -seen[..., 2:] * self.focal_length(width, height)
        return flat * (1, -1) + (width / 2, height / 2)


def box_size(shape: Shape) -> FloatArray:
    """The box's sides along x, y and z."""
    return np.array(shape[::-1], float)
