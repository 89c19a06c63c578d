"""Generated micrographs to try the program on. None of them shows a real specimen."""

from dataclasses import dataclass

from annealith.image.micrograph import Micrograph
from annealith.image.settings import Phase, SegmentationSettings
from annealith.support.errors import InputError


@dataclass(frozen=True)
class Sample:
    """How to present a generated micrograph, and the settings that pick its phases."""

    title: str
    description: str
    settings: SegmentationSettings


SAMPLES = {
    "sandstone": Sample(
        "Sandstone section",
        "A generated, noisy grey image of grains with dark pores between them.",
        SegmentationSettings(phase=Phase.DARK),
    ),
    "alloy": Sample(
        "Two-phase alloy",
        "A generated electron micrograph with an info bar and uneven lighting.",
        SegmentationSettings(phase=Phase.BRIGHT),
    ),
    "core": Sample(
        "Porous ceramic core",
        "A generated tomogram of a round core with bubbles and bright inclusions.",
        SegmentationSettings(phase=Phase.DARK),
    ),
    "electrode": Sample(
        "Fuel-cell electrode",
        "A generated section of three phases: pores, zirconia and nickel.",
        SegmentationSettings(phases=3, phase_names=("Pore", "Zirconia", "Nickel")),
    ),
}


def generate_sample(name: str, *, seed: int = 0) -> Micrograph:
    """Draw one of ``SAMPLES``. The same seed gives the same image."""
    if name not in SAMPLES:
        raise InputError(f"There is no sample {name!r}; choose one of {', '.join(SAMPLES)}.")
    from annealith.image import synthesis  # needs scipy, which listing the samples does not

    pixels, pixel_size_um = synthesis.draw(name, seed)
    return Micrograph(
        pixels,
        f"{SAMPLES[name].title} (generated)",
        pixel_size_um,
        notes=("This image is generated; it shows no real specimen.",),
    )
