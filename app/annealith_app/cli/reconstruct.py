"""``annealith reconstruct``: build one volume."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from annealith.annealing.progress import EnergyFloor
from annealith.export.volume import METAIMAGE_SUFFIXES, check_volume_path, save_volume
from annealith.project.analysis import Analysis
from annealith.project.project import Project
from annealith.project.running import run_project
from annealith.reconstruction.result import Reconstruction
from annealith.support.arrays import BoolArray, shape_text
from annealith.support.errors import InputError
from annealith.support.files import check_writable
from annealith.target.realizability import check_realizability, explain_floor
from annealith_app.cli import console, run_options


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s (FILE... | --preset NAME | --model FORMULA) -o FILE [options]"
    add = parser.add_argument
    add("-o", "--output", type=Path, metavar="FILE", help="the volume; its suffix picks the format")
    add("--save-project", type=Path, metavar="FILE.annealith", help="save inputs and result")
    add("--report", type=Path, metavar="FILE.html", help="write a report with validation")
    add("--continue", action="store_true", dest="resume", help="go on from a project's last result")
    console.add_json_option(parser)
    run_options.add_run_options(parser)


def run(arguments: argparse.Namespace) -> int:
    project = run_options.with_options(run_options.open_source(arguments), arguments)
    _check_outputs(arguments, project)
    initial = _last_volume(project) if arguments.resume else None
    analysis = run_options.prepare(project, arguments)
    with console.stop_on_interrupt() as stop:
        job = run_project(analysis.project, analysis=analysis, stop=stop, initial=initial)
        # The run checks its input before its outlook, so bad input stays one sentence.
        outlook = next(progress for progress in job if isinstance(progress, EnergyFloor))
        _announce(analysis, outlook.energy_floor)
        result = console.run_with_progress(job)
        _save(arguments, analysis, result)
    console.say(*result.notes)
    if arguments.json:
        console.print_json(_findings(arguments, analysis, result))
    else:
        print(
            f"{shape_text(result.volume.shape)}, seed {result.seed}: E = {result.energy:.3g} "
            f"after {result.seconds:.1f} s; {result.stop_reason.explanation}."
        )
    return 0


def _check_outputs(arguments: argparse.Namespace, project: Project) -> None:
    output, report = arguments.output, arguments.report
    if output is None and report is None and arguments.save_project is None:
        raise InputError("Say where to save the volume, as in -o volume.tif.")
    if output is not None:
        check_volume_path(output, ndim=len(project.settings.shape))
        if _is_input(output, [Path(path) for path in arguments.files]):
            raise InputError(f"{output} is an input, so the volume must be saved elsewhere.")
    if arguments.save_project is not None:
        from annealith.project.storage import check_project_path

        check_project_path(arguments.save_project)
    if report is not None:
        if report.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"A report's name must end in .html, and {report.name} does not.")
        check_writable(report)


def _is_input(output: Path, inputs: list[Path]) -> bool:
    """Whether saving would replace an input, a section of an input folder, or a raw file's twin."""
    written = [output]
    if output.suffix.lower() in METAIMAGE_SUFFIXES:
        written += map(output.with_suffix, METAIMAGE_SUFFIXES)
    return any(
        file.exists() and (file.samefile(path) or file.parent.samefile(path))
        for file in written
        for path in inputs
    )


def _last_volume(project: Project) -> BoolArray:
    if not project.results:
        raise InputError("--continue needs a saved project that holds a result.")
    return project.results[-1].volume


def _announce(analysis: Analysis, floor: float) -> None:
    target, shape = analysis.required_target(), analysis.project.settings.shape
    console.say(*analysis.notes)
    console.warn(analysis.warnings)
    verdict = check_realizability(target, shape)
    if not verdict.realizable:
        console.warn([verdict.summary])
    console.say(explain_floor(floor, target, shape, verdict))


def _save(arguments: argparse.Namespace, analysis: Analysis, result: Reconstruction) -> None:
    if arguments.output is not None:
        save_volume(result, arguments.output)
    if arguments.save_project is None and arguments.report is None:
        return
    settings = replace(analysis.project.settings, seed=result.settings.seed)
    project = replace(analysis.project, settings=settings).with_result(result)
    if arguments.save_project is not None:
        from annealith.project.storage import save_project

        save_project(project, arguments.save_project)
    if arguments.report is not None:
        from annealith.project.reporting import report_project

        console.run_with_progress(report_project(project, result, arguments.report, analysis))


def _findings(
    arguments: argparse.Namespace, analysis: Analysis, result: Reconstruction
) -> dict[str, Any]:
    return {
        "energy": result.energy,
        "energy_floor": result.energy_floor,
        "stop_reason": result.stop_reason,
        "seconds": result.seconds,
        "seed": result.seed,
        "shape": result.volume.shape,
        "volume_fraction": result.s2[0],
        "pixel_size_um": result.pixel_size_um,
        "method": result.settings.method,
        "energy_threshold": result.settings.threshold,
        "output": arguments.output and str(arguments.output),
        "r": result.r,
        "s2": result.s2,
        "target_s2": result.target_s2,
        "notes": (*analysis.notes, *result.notes),
        "warnings": analysis.warnings,
    }
