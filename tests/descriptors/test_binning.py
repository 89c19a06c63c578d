import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from annealith.descriptors.binning import bin_of, largest_square, outer_edge


@given(st.integers(0, 3 * 32768**2))
def test_a_lattice_distance_gets_the_bin_that_whole_numbers_give(square):
    assert bin_of(np.sqrt([square])) == (math.isqrt(4 * square) + 1) // 2


@given(st.integers(0, 50_000))
def test_the_three_forms_of_the_rule_agree(index):
    last = largest_square(index)
    assert bin_of(np.sqrt([last, last + 1])).tolist() == [index, index + 1]
    assert math.sqrt(last) < outer_edge(index) < math.sqrt(last + 1)
