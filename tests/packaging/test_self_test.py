import json
import os
import subprocess
import sys

import pytest

from reference.commands import json_keys

SPOILED = """
import sys
from annealith_app.cli.main import main
from annealith_app.self_test import steps

window, last = steps.STEPS["Window"], steps.STEPS["Spreadsheet"]
def spoiled(user):
    {}
    return "done"
steps.STEPS.clear()
steps.STEPS.update(Window=window, Spoiled=spoiled, Last=last)
sys.exit(main(sys.argv[1:]))
"""


def self_test(home, *program):
    done = subprocess.run(
        [sys.executable, *program, "self-test", "--json"],
        env={**os.environ, "ANNEALITH_HOME": str(home)},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.stdout, done.stderr
    return done.returncode, json.loads(done.stdout)


def test_the_self_test_passes_and_leaves_the_users_folder_alone(tmp_path):
    status, report = self_test(tmp_path, "-m", "annealith_app")

    assert (status, report["failure"]) == (0, None)
    taken = {step["name"] for step in report["steps"]}
    assert taken >= {"Compressed TIFF", "Fit", "Reconstruction", "3D view", "Export", "Project"}
    assert taken >= {
        "Patterns",
        "Compare",
        "Three phases",
        "Painting",
        "Fields",
        "Sweep",
        "Predict",
    }
    assert report["renderer"] and report["versions"]["numba"]
    assert report["kernels"]["compiled"] + report["kernels"]["loaded"] > 0
    assert list(tmp_path.iterdir()) == []
    assert set(report) == set(", ".join(json_keys()["self-test"]).split(", "))


@pytest.mark.parametrize(
    ("mishap", "reason"),
    [
        ("user.press(user.window.commands.open, answer=[user.folder / 'no.png'])", "no.png"),
        ("from PySide6.QtCore import QTimer; QTimer.singleShot(0, lambda: 1 / 0)", "An error"),
    ],
    ids=["a refusal in the window", "an error in a slot"],
)
def test_a_problem_in_the_window_fails_the_self_test(tmp_path, mishap, reason):
    status, report = self_test(tmp_path, "-c", SPOILED.format(mishap))

    assert (status, report["passed"]) == (1, False)
    assert report["failure"].startswith("Spoiled: ") and reason in report["failure"]
    assert [step["name"] for step in report["steps"]] == ["Window"]
