import re
import shutil
import subprocess

import pandas as pd
import pytest
from markdown_it import MarkdownIt

from heurena.analysis import analyse


def markdown_cells(path):
    tokens = MarkdownIt().enable("table").parse(path.read_text("utf-8"))
    inline = [token.children for token in tokens if token.type == "inline"]
    assert {child.type for children in inline for child in children} <= {
        "text",
        "strong_open",
        "strong_close",
    }
    return ["".join(child.content for child in children) for children in inline]


@pytest.mark.parametrize(
    ("folder", "pattern"),
    [
        ("awkward_folder", "*.tex"),
        ("small_folder", "*.tex"),
        ("large_folder", "[!i]*-objective.tex"),
    ],
)
@pytest.mark.slow
def test_latex_tables_compile_and_fit_the_page(folder, pattern, request, tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not on PATH")
    tables = [
        path.read_text("utf-8") for path in sorted((request.getfixturevalue(folder) / "tables").glob(pattern))
    ]
    assert len(tables) >= 4
    body = "\\clearpage\n".join(tables)
    source = (
        rf"\documentclass{{article}}\usepackage{{booktabs,graphicx}}\begin{{document}}{body}\end{{document}}"
    )
    (tmp_path / "paper.tex").write_text(source, "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="latin-1", check=False)
    assert done.returncode == 0, done.stdout[-1500:]
    assert not re.findall(
        r"Overfull.*|Float too large.*|Missing character.*", (tmp_path / "paper.log").read_text("latin-1")
    )


@pytest.mark.slow
def test_latex_keeps_other_scripts_and_says_which_engine_they_need(awkward_folder):
    text = (awkward_folder / "tables/summary-objective.tex").read_text("utf-8")
    assert "XeLaTeX or LuaLaTeX" in text
    assert "유전" in text.replace(r"\allowbreak{}", "")


def test_a_long_wide_table_loses_no_cell_when_it_is_cut(large_folder):
    text = (large_folder / "tables/summary-objective.tex").read_text("utf-8")
    assert len(re.findall(r"\d \([\d.]+\)", text)) == 20 * 120


def test_labels_stay_text_in_markdown(awkward_folder, labels):
    header = markdown_cells(awkward_folder / "tables/summary-objective.md")[:4]
    assert header == ["Instance", *(label.replace("\n", " ") for label in labels)]


def test_csv_has_every_digit_and_no_formula(awkward, awkward_folder):
    table = pd.read_csv(awkward_folder / "tables/summary-objective.csv", dtype=str)
    assert list(map(float, table["median"])) == awkward.metrics["objective"].summary["median"].tolist()
    assert table["instance"][0] == "'=1+1"


@pytest.mark.parametrize(
    ("a", "b", "shown"),
    [
        (1234.5, 1234.50001, ("1234.50000", "1234.50001")),
        (1e-9, 1.00001e-9, ("1.00000e−09", "1.00001e−09")),
        (1e14, 1e14 + 1, ("100000000000000", "100000000000001")),
    ],
)
def test_digits_never_hide_a_marked_difference(a, b, shown, tmp_path):
    runs = pd.DataFrame(
        {"instance": "i", "solver": [*"AB"] * 8, "repetition": sorted([*range(8)] * 2), "x": [a, b] * 8}
    )
    analyse(runs, metrics={"x": False}, paired=True).write(tmp_path, figures=False)
    text = (tmp_path / "tables/summary-x.md").read_text("utf-8")
    assert f"| **{shown[0]}** |" in text
    assert f"| {shown[1]} − |" in text


def test_the_terminal_shows_labels_as_text_and_ends_with_the_verdict(awkward, labels, capsys):
    awkward.show()
    printed = capsys.readouterr().out
    assert labels[1].replace("\n", " ") in printed
    assert printed.rstrip().endswith(awkward.verdict[-1].replace("\n", " "))
