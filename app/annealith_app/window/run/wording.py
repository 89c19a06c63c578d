"""A run's numbers in plain words."""

import math

import numpy as np

from annealith.annealing.progress import StopReason
from annealith.export.pictures import length_text
from annealith.project.analysis import Analysis
from annealith.reconstruction.result import Reconstruction
from annealith.support.arrays import Shape
from annealith.validation.advice import Concern
from annealith_app.window.common.units import scientific
from annealith_app.window.run.forecast import Forecast

_VISIBLE_SHARE = 0.03


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s"


def box_text(shape: Shape, pixel_size_um: float | None) -> str:
    """The box in physical units if they are known, and else its count of sites."""
    if pixel_size_um is not None:
        return " × ".join(length_text(side, pixel_size_um) for side in shape)
    sites = math.prod(shape)
    count = f"{sites / 1e6:,.1f} million" if sites >= 1e6 else f"{sites:,}"
    return f"{count} {'voxels' if len(shape) == 3 else 'pixels'}"


def box_warning(analysis: Analysis | None) -> str:
    """What the images say against the size. A box can meet S2 and still hold too few features."""
    if analysis is None or analysis.advice is None:
        return ""
    pairs = zip(analysis.advice.concerns, analysis.advice.warnings, strict=True)
    warnings = {concern: text for concern, text in pairs if text in analysis.warnings}
    # No size suits an image that is not homogeneous.
    return warnings.get(Concern.NOT_HOMOGENEOUS) or warnings.get(Concern.BOX_TOO_SMALL, "")


def floor_is_visible(forecast: Forecast) -> bool:
    """Whether even the best volume's curve must stand off the target's in a plot."""
    typical_miss = math.sqrt(forecast.floor / len(forecast.r))
    return typical_miss > _VISIBLE_SHARE * float(np.ptp(forecast.target_s2))


def forecast_text(forecast: Forecast, threshold: float, *, measured: bool) -> str:
    """What can be reached, said before the run."""
    if forecast.floor <= threshold:
        return (
            "Nothing in this target or size rules out the threshold. The run ends at an energy "
            f"of {scientific(threshold)}, or earlier if the energy levels off."
        )
    lowest = f"The lowest reachable energy is {scientific(forecast.floor)}"
    if floor_is_visible(forecast):
        smaller = "downsample the image" if measured else "make the features smaller"
        return (
            f"{lowest}, which leaves a visible gap to the target. Most often the features are too "
            f"large for this size: enlarge it, {smaller}, or shorten the target's range."
        )
    cause = (
        "a curve measured on a limited area is never exactly that of a periodic box"
        if measured
        else "no medium of this size has exactly this S2"
    )
    return (
        f"{lowest}, because {cause}. That is small. "
        "The run gets as near as it can, and ends when the energy levels off."
    )


def is_close(result: Reconstruction) -> bool:
    """Whether the volume's curve would lie on the target's in a plot."""
    return _largest_miss(result) <= _VISIBLE_SHARE * float(np.ptp(result.target_s2))


def ended_early(result: Reconstruction) -> bool:
    return result.stop_reason in (StopReason.USER, StopReason.LIMIT)


def outcome_text(result: Reconstruction) -> list[str]:
    """Why the run ended, how close it came, and what it noted on the way."""
    # A run recovered after a crash counts as stopped too, though not by the user.
    is_stopped = result.stop_reason == StopReason.USER
    sentences = [
        "The run was stopped before its end."
        if is_stopped
        else f"The run ended because {result.stop_reason.explanation}.",
        f"S2 is within {scientific(_largest_miss(result))} of the target at every distance.",
    ]
    if result.energy_floor > result.settings.threshold:
        floor = scientific(result.energy_floor)
        sentences.append(f"No volume of this size can go below an energy of {floor}.")
    if ended_early(result):
        sentences.append("The result is kept, and Continue further goes on from it.")
    elif result.stop_reason == StopReason.PLATEAU:
        sentences.append(
            "Ending above the threshold is usual: few curves can be met exactly."
            if is_close(result)
            else "A larger size, a shorter range or a realizable target may close the gap."
        )
    return [" ".join(sentences), *result.notes]


def _largest_miss(result: Reconstruction) -> float:
    return float(np.abs(result.s2 - result.target_s2).max())
