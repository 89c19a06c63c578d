import itertools

import numpy as np
import pytest
from PIL import ImageColor
from skimage.color import deltaE_ciede2000, rgb2lab

from annealith.structure.colours import LABEL_COLOURS, OTHER_COLOUR, PHASE_COLOUR
from annealith.structure.microstructure import Microstructure
from annealith.support.errors import InputError

# On linear RGB, after Machado, Oliveira and Fernandes (2009), at full severity.
VISION = {
    "normal": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
LABELS = np.array([[0, 1, 2]])


@pytest.mark.parametrize("vision", VISION)
def test_the_default_colours_stay_apart_for_colour_blind_readers(vision):
    linear = (np.array([ImageColor.getrgb(colour) for colour in LABEL_COLOURS]) / 255) ** 2.2
    seen = rgb2lab((linear @ np.transpose(VISION[vision])).clip(0, 1) ** (1 / 2.2))
    assert min(deltaE_ciede2000(*pair) for pair in itertools.combinations(seen, 2)) > 15


def test_missing_colours_get_defaults_and_a_selection_those_of_two_phases():
    structure = Microstructure(LABELS, colours=("", "#AA00FF"))
    assert structure.colours == (LABEL_COLOURS[0], "#aa00ff", LABEL_COLOURS[2])
    assert structure.labelled
    chosen = structure.select([0, 2])
    assert (chosen.labelled, chosen.colours) == (False, (OTHER_COLOUR, PHASE_COLOUR))
    with pytest.raises(InputError, match="#RRGGBB"):
        Microstructure(LABELS, colours=("red",))


def test_phases_of_one_name_are_told_apart():
    assert Microstructure(LABELS, phases=("a", "b", "a")).phases == ("a (0)", "b", "a (2)")
