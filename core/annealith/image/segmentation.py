"""Splitting a micrograph into phases."""

from annealith.image.micrograph import Micrograph
from annealith.image.segmented import Segmentation
from annealith.image.segmenter import Segmenter
from annealith.image.settings import SegmentationSettings

_DEFAULTS = SegmentationSettings()


def segment(micrograph: Micrograph, settings: SegmentationSettings = _DEFAULTS) -> Segmentation:
    """Find the phase of interest, or several phases.

    Parameters
    ----------
    micrograph : Micrograph
        An image or a stack.
    settings : SegmentationSettings
        By default, the bright phase at an automatic threshold.

    Returns
    -------
    Segmentation
        Its ``notes`` say what was decided automatically, and its ``doubts`` what may be wrong.

    Raises
    ------
    InputError
        If the settings do not fit the image, or leave only one phase.

    Examples
    --------
    >>> import numpy as np
    >>> segment(Micrograph(np.array([[0, 255], [0, 0]]))).volume_fraction
    0.25
    """
    return Segmenter().segment([micrograph], [settings])[0]
