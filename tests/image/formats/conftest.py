import numpy as np
import pytest


@pytest.fixture
def volume():
    """Three different sides, so that no mix-up of axes can pass."""
    return np.random.default_rng(0).integers(0, 256, (9, 12, 16), dtype=np.uint8)


@pytest.fixture
def itk_write(tmp_path):
    """Save an array with SimpleITK, whose spacing is in the order x, y, z."""
    import SimpleITK as sitk

    def write(name, values, spacing=None, *, compressed=False, is_vector=False):
        image = sitk.GetImageFromArray(values, isVector=is_vector)
        if spacing:
            image.SetSpacing(spacing)
        sitk.WriteImage(image, str(tmp_path / name), compressed)
        return tmp_path / name

    return write
