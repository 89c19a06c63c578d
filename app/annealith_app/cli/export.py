"""``annealith export``: a result in a saved project as a volume, curves, a picture or a report."""

import argparse

from annealith.project.calibrating import calibrate
from annealith.project.exporting import EXPORTS, Material, export_project, find_export
from annealith.project.project import Project
from annealith.project.storage import load_project
from annealith.reconstruction.result import Reconstruction
from annealith.support.errors import InputError
from annealith.support.files import check_writable
from annealith_app.cli.console import add_json_option, print_json, run_with_progress
from annealith_app.cli.values import number, whole_number


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = "what can be exported:\n" + "\n".join(
        f"  {each.name:<12}{' '.join(each.suffixes):<16}{each.description}" for each in EXPORTS
    )
    parser.add_argument("project", metavar="PROJECT", help="a saved project")
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="the file to write")
    parser.add_argument(
        "--what",
        choices=[each.name for each in EXPORTS],
        metavar="NAME",
        help="one of the names below (default: the first that fits FILE's suffix)",
    )
    parser.add_argument(
        "--result", type=whole_number, metavar="N", help="which result, from 1 (default: the last)"
    )
    parser.add_argument(
        "--pixel-size", type=number, metavar="UM", help="um per pixel (default: the result's)"
    )
    add_json_option(parser)


def run(arguments: argparse.Namespace) -> int:
    """Write the file and say what it holds."""
    check_writable(arguments.output)
    project = load_project(arguments.project)
    result = _chosen_result(project, arguments.result)
    if result is not None and arguments.pixel_size is not None:
        project, result = calibrate(project, result, arguments.pixel_size)
    material = Material(project, result)
    export = find_export(material, arguments.output, arguments.what)
    run_with_progress(export_project(material, arguments.output, export.name))
    if arguments.json:
        print_json({"output": arguments.output, "what": export.name})
    else:
        print(f"Saved {arguments.output} ({export.title}).")
    return 0


def _chosen_result(project: Project, place: int | None) -> Reconstruction | None:
    if place is None:
        return project.results[-1] if project.results else None
    if not 1 <= place <= len(project.results):
        raise InputError(f"There is no result {place}: the project holds {len(project.results)}.")
    return project.results[place - 1]
