import json
import re
import shutil

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.image import imread

from heurena.analysis import AnalysisOptions, analyse
from heurena.output import file_stem
from heurena.render.plots.canvas import Canvas

BOTH = {"objective": False, "cpu_seconds": False}
# Older releases of Matplotlib call names that pyparsing has since deprecated.
pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:'(parseString|resetCache|oneOf|enablePackrat)' deprecated"
)


def test_every_figure_comes_as_pdf_and_png(awkward_folder):
    expected = {
        f"{kind}-{metric}"
        for kind in ("distribution", "differences", "critical-difference")
        for metric in BOTH
    }
    expected |= {
        f"{kind}-{clock}"
        for kind in ("convergence", "time-to-target")
        for clock in ("evaluations", "cpu_seconds")
    }
    expected |= {"quality-against-time", f"grid-{file_stem('$a_')}"}
    for suffix, magic in (("pdf", b"%PDF"), ("png", b"\x89PNG")):
        paths = list(awkward_folder.glob(f"figures/*.{suffix}"))
        assert {path.stem for path in paths} == expected
        assert all(path.read_bytes().startswith(magic) for path in paths)


@pytest.mark.parametrize(
    "name", ["convergence-evaluations", "critical-difference-cpu_seconds", "quality-against-time"]
)
def test_each_solver_has_its_colour_in_every_figure(awkward, awkward_folder, name):
    pixels = imread(awkward_folder / "figures" / f"{name}.png")[..., :3]
    for colour in Canvas(awkward).colours.values():
        assert (np.abs(pixels - matplotlib.colors.to_rgb(colour)).max(axis=2) < 0.02).any()


def test_a_character_that_no_font_has_is_drawn_as_its_code_point():
    runs = pd.DataFrame({"instance": ["i"], "solver": "a\U000e0fff", "repetition": 0, "x": 1})
    assert Canvas(analyse(runs, metrics={"x": False}, paired=True)).text("a\U000e0fff") == "a[U+E0FFF]"


def test_writing_again_removes_old_figures_and_keeps_the_users_files(awkward, awkward_folder, tmp_path):
    folder = shutil.copytree(awkward_folder, tmp_path / "out")
    (folder / "figures/mine.png").write_text("mine")
    awkward.write(folder, figures=False)
    assert [path.name for path in (folder / "figures").iterdir()] == ["mine.png"]
    assert json.loads((folder / "analysis.json").read_text("utf-8")) == awkward.to_json()


@st.composite
def odd_studies(draw):
    shape = [draw(st.integers(1, most)) for most in (3, 4, 3)]
    runs = pd.MultiIndex.from_product(map(range, shape), names=["instance", "solver", "repetition"]).to_frame(
        index=False
    )

    def column(*choices):
        few = draw(st.lists(st.sampled_from(choices), min_size=1, max_size=3))
        return draw(st.lists(st.sampled_from(few), min_size=len(runs), max_size=len(runs)))

    runs = runs.assign(
        objective=column(1.0, 0.0, -3.0, 1e-200, 1e15, np.nan, np.inf),
        cpu_seconds=column(1.0, 0.0, 1e-7, np.nan),
        evaluations=pd.array(column(10, 0, None), dtype="Int64"),
        status=column("ok", "ok", "timeout", "pending"),
        stopped=column("evaluations", "cpu_seconds", None),
        best_known=draw(st.sampled_from([np.nan, 0.0, -3.0])),
    )
    runs = runs[[True, *column(True, True, False)[1:]]]
    options = AnalysisOptions(
        test=draw(st.sampled_from(["signed-rank", "t", "permutation", "mean-rank", "nemenyi"])),
        omnibus=draw(st.sampled_from(["friedman", "aligned-ranks", "quade"])),
        control=draw(st.sampled_from([None, "0"])),
        margin=draw(st.sampled_from([None, "1%", {"objective": 1, "cpu_seconds": "5%"}])),
        rope=draw(st.sampled_from([None, None, 0])),
    )
    paired, relative = draw(st.booleans()), draw(st.booleans())
    return analyse(runs, metrics=BOTH, paired=paired, relative=relative, options=options, traces=runs)


@settings(max_examples=25)
@given(odd_studies())
@pytest.mark.slow
def test_any_study_gets_a_report_with_strict_json_and_no_nan(tmp_path_factory, analysis):
    analysis.show()
    report = analysis.write(tmp_path_factory.mktemp("odd"), figures=False)
    assert not re.search(r"\b(nan|inf|None)\b", report.read_text("utf-8"))
    for metric in json.loads(json.dumps(analysis.to_json(), allow_nan=False))["metrics"].values():
        assert all(pair["p"] <= pair["p_adjusted"] <= 1 for pair in metric["pairs"])


@pytest.mark.parametrize("status", [["ok"], ["ok", "error"], ["error", "error"]], ids="-".join)
def test_figures_are_drawn_of_whatever_did_not_fail(status, tmp_path):
    runs = pd.DataFrame({"solver": [*"AB"][: len(status)], "status": status})
    runs = runs.assign(instance="i", repetition=0, objective=0.0, evaluations=1)
    analyse(runs, metrics={"objective": False}, paired=True, traces=runs).write(tmp_path)
    assert (tmp_path / "figures/distribution-objective.png").exists() == ("ok" in status)


def test_each_of_thirty_solvers_has_a_look_of_its_own():
    runs = pd.DataFrame({"instance": "i", "solver": [f"S{at}" for at in range(30)], "repetition": 1})
    canvas = Canvas(analyse(runs.assign(objective=range(30)), metrics={"objective": False}, paired=True))
    assert len({(look["color"], look["marker"]) for look in map(canvas.marker, canvas.featured)}) == 30
    assert len({(look["color"], look["linestyle"]) for look in map(canvas.line, canvas.featured)}) == 30
