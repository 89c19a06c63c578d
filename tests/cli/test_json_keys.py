"""The manual lists the keys that each command really prints."""

import pytest

from annealith_app.cli.main import COMMANDS
from reference.commands import json_keys, parser_of

BOX = ("--model", "debye(2)", "--fraction", 0.3, "--size", "16x16")
RUNS = {
    "segment": ("section.png", "-o", "labels.png"),
    "measure": ("section.png",),
    "fit": ("section.png", "--model", "debye(3)"),
    "check": BOX,
    "reconstruct": (*BOX, "-o", "out.tif"),
    "predict": ("section.png", "--start", "gaussian", "--size", "16x16x16"),
    "ensemble": (*BOX, "--count", 1, "--no-properties", "-o", "out"),
    "sweep": (*BOX, "--vary", "range=4", "--no-properties", "-o", "out"),
    "properties": ("section.png", "section.png", "--descriptors"),
    "validate": ("section.png", "--source", "section.png"),
    "export": ("work.annealith", "-o", "out.npy"),
}
ADVICE = "Mend docs/reference/json_keys.toml, and run: python docs/make_reference.py"


def test_every_command_with_json_output_has_its_keys_listed():
    printing = {name for name in COMMANDS if "--json" in parser_of(name)._option_string_actions}
    assert printing == set(json_keys()), ADVICE
    # The self-test's keys are checked where it is run, in tests/packaging.
    assert printing == {*RUNS, "self-test"}


@pytest.mark.parametrize("command", RUNS)
def test_the_listed_keys_are_those_printed(command, annealith, section):
    if command == "export":
        annealith("reconstruct", *BOX, "--save-project", "work.annealith")
    printed = set(annealith(command, *RUNS[command])[0])
    listed = {key: text for keys, text in json_keys()[command].items() for key in keys.split(", ")}
    always = {key for key, text in listed.items() if not text.startswith("With")}
    assert always <= printed <= set(listed), ADVICE
