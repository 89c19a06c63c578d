import pytest

from annealith_app.window.common.length_box import LengthBox


@pytest.mark.parametrize(
    ("unit_um", "suffix", "typed", "value"),
    [
        (1.0, "", "500 nm", 0.5),
        (1.0, "", "0,002mm", 2),
        (1.0, "", "7", 7),
        (1.0, "", "7 pears", 3),
        (1.0, "", "9 m", 3),
        (1e-3, " nm", "0.2 um", 200),
        (1e-3, " nm", "40", 40),
    ],
)
def test_a_length_is_typed_with_or_without_a_unit(qtbot, unit_um, suffix, typed, value):
    box = LengthBox(decimals=4, maximum=1000, value=3, suffix=suffix, keyboardTracking=False)
    box.unit_um = unit_um
    qtbot.addWidget(box)
    box.selectAll()
    qtbot.keyClicks(box, typed + "\r")
    assert box.value() == value
