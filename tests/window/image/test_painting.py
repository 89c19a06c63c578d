import numpy as np
import pytest

from annealith_app.window.image.tools import Tool
from window.image.driving import GREY, field, innermost

SHAPE = (96, 128)


def textured(seed):
    """Two phases of one mean grey: the left half is rough, and the right half smooth."""
    rough = np.zeros(SHAPE, bool)
    rough[:, :64] = True
    noise = np.random.default_rng(seed).standard_normal(SHAPE)
    return np.clip(128 + noise * np.where(rough, 40, 5), 0, 255).astype(np.uint8), rough


def paint(driver, brush, *points):
    driver.page.viewer.tools[Tool.BRUSH].trigger()
    driver.press(brush)
    driver.draw(Tool.BRUSH, *points)


def test_doubt_comes_first_and_offers_the_brush(driver):
    page = driver.open(GREY)
    assert page.findings.doubts.y() == 0 and not page.findings.verdict.isVisible()
    assert "poorly separated" in page.findings.doubts.text()
    assert "--" not in page.findings.doubts.text()
    driver.press(page.findings.doubts.button)
    assert page.viewer.brushes.isVisible()


def test_strokes_serve_every_section_and_can_be_undone_or_erased(driver):
    (first, rough), (second, _) = textured(0), textured(1)
    page = driver.open(first, second[:, ::-1].copy())
    bar = page.viewer.brushes
    paint(driver, bar.brushes[0], (10, 10), (50, 50), (85, 20))
    assert "The rest" in page.viewer.hint.text()
    paint(driver, bar.brushes[1], (10, 115), (50, 78), (85, 110))
    found = driver.document.analysis.segmentations
    assert (found[0].phase == rough).mean() > 0.9 and (
        found[1].phase == rough[:, ::-1]
    ).mean() > 0.9
    assert driver.is_tinted(20, 45) and not driver.is_tinted(50, 115)
    assert not page.findings.doubts.isVisible()

    driver.press(page.viewer.undo_button)
    assert not page.editor.is_learnt
    driver.press(page.viewer.redo_button)
    assert np.array_equal(driver.segmentation.phase, found[0].phase)
    bar.size_field.setValue(12)
    paint(driver, bar.eraser, (10, 115), (50, 78), (85, 110))
    assert not page.editor.is_learnt
    driver.press(page.viewer.undo_button)

    driver.press(page.viewer.tool_buttons[Tool.PICK])
    driver.press(driver.canvas, driver.at(50, 115))
    assert (driver.segmentation.phase == ~rough).mean() > 0.9
    driver.press(page.phase.unpaint)
    assert not page.editor.is_learnt and driver.document.failures == []


def test_strokes_on_two_planes_segment_a_stack(driver):
    page = driver.open(np.stack([textured(seed)[0] for seed in range(4)]))
    paint(driver, page.viewer.brushes.brushes[0], (10, 10), (50, 50), (85, 20))
    driver.type(page.viewer.plane.field, "0")
    paint(driver, page.viewer.brushes.brushes[1], (10, 115), (50, 78), (85, 110))
    assert [stroke.plane for stroke in page.editor.settings.strokes] == [2, 0]
    assert (driver.segmentation.phase == textured(0)[1]).mean() > 0.9


def test_a_brush_for_each_of_three_phases(driver):
    labels = np.digitize(field(SHAPE, 6), [-0.5, 0.5])
    grey = 50 + 70 * labels + np.random.default_rng(0).normal(0, 6, SHAPE)
    page = driver.open(grey.astype(np.uint8))
    driver.choose(page.phase.count, 2)
    # In another order than the greys', which only the strokes can give.
    for brush, label in zip(page.viewer.brushes.brushes, (2, 0, 1), strict=False):
        row, column = innermost(labels == label)
        paint(driver, brush, (row, column - 1), (row, column + 2))
    expected = np.array([1, 2, 0])[labels]
    assert (driver.segmentation.labels == expected).mean() == pytest.approx(1, abs=0.2)
