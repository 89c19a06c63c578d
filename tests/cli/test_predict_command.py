from annealith import load_project
from annealith_app.cli.main import main

SMALL = ("--start", "gaussian", "--size", "16x16x16")


def test_a_saved_prediction_is_repeated_by_its_project(annealith, section):
    found, _ = annealith("predict", "section.png", *SMALL, "--save-project", "work.annealith")
    diffusivity = found["diffusivity"]
    assert set(diffusivity) == {"value", "low", "high"}
    assert 0 <= diffusivity["low"] < diffusivity["value"] < diffusivity["high"] < section.mean()
    assert load_project("work.annealith").prediction.properties[0].mean.low == diffusivity["low"]
    assert annealith("predict", "work.annealith", *SMALL)[0]["properties"] == found["properties"]


def test_the_answer_comes_first_in_words(section, tmp_path, capsys):
    assert main(["predict", "section.png", *SMALL, "--seed", "1", "--plot", "curve.svg"]) == 0
    printed = capsys.readouterr().out
    assert printed.startswith("Diffusivity: 0.") and "90% range" in printed.splitlines()[0]
    assert "The largest doubt" in printed and "seed 1" in printed
    assert "Tortuosity factor at other fractions" in (tmp_path / "curve.svg").read_text()


def test_a_bad_output_is_refused_before_the_work(section, capsys):
    assert main(["predict", "section.png", "--plot", "curve.doc"]) == 2
    assert "must end in .png or .svg" in capsys.readouterr().err
    assert main(["predict", "section.png", "--plot", "section.png"]) == 2
