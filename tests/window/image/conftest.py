import pytest

from window.image.driving import Driver


@pytest.fixture
def driver(qtbot, document, settle):
    return Driver(qtbot, document, settle)
