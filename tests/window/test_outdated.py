from dataclasses import replace

import pytest

from annealith.annealing.settings import Method, Settings, StartFamily
from annealith.image.settings import Phase
from annealith.project.opening import open_files
from annealith.project.specimen import ensemble_of
from annealith.structure.lattice import Lattice
from annealith_app.window.steps import Step

SMALL = Settings(shape=(24, 24), seed=1, start=StartFamily.GAUSSIAN, threshold=1e-3)


@pytest.fixture
def run(window, document, section_file, settle):
    def run_with(settings=SMALL, seeds=1):
        document.load(replace(open_files([section_file]), settings=settings))
        document.runner.seed_count = seeds
        document.runner.start()
        settle()
        assert len(document.project.results) == seeds

    return run_with


@pytest.mark.parametrize(
    "settings",
    [SMALL, replace(SMALL, method=Method.ORTHOGONAL, lattice=Lattice.TRIANGULAR)],
    ids=["fast", "triangular"],
)
def test_a_result_is_marked_for_as_long_as_its_image_differs(
    window, document, run, settle, settings
):
    run(settings)
    document.edit_settings(shape=(16, 16, 16), lattice=Lattice.SQUARE)
    settle()
    assert not window.outdated.isVisible()
    document.set_project(document.project.with_segmentation(phase=Phase.DARK))
    settle()
    assert window.outdated.isVisible() and "has changed" in window.outdated.text()
    document.set_project(document.project.with_segmentation(phase=Phase.BRIGHT))
    settle()
    assert not window.outdated.isVisible()


def test_reconstructing_again_clears_the_mark(window, document, run, settle, click):
    run()
    document.edit(volume_fraction=0.4)
    window.show_step(Step.IMAGE)
    settle()
    assert not window.outdated.isVisible()
    window.show_step(Step.EXPORT)
    settle()
    click(window.outdated.again_button)
    settle()
    assert document.result.volume.mean() == pytest.approx(0.4, abs=0.002)
    assert not window.outdated.isVisible()


def test_a_scale_typed_after_the_run_reaches_every_seed(window, document, run, settle, click):
    run(seeds=2)
    document.select(document.project.specimens[0])
    document.set_project(document.project.with_segmentation(pixel_size_um=0.25))
    settle()
    click(window.outdated.scale_button)
    settle()
    results = document.project.results
    assert [result.pixel_size_um for result in results] == [0.25, 0.25]
    assert (
        document.result is results[0]
        and len(ensemble_of(document.specimen, document.project.specimens)) == 2
    )
    assert all(each.key in document.runner.recordings for each in document.project.specimens)
    assert not window.outdated.isVisible()
