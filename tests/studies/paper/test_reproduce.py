import csv
import json
import re
import subprocess
import sys
from statistics import mean

import pytest

import heurena
from heurena.studies.paper import procedure, reproduce
from heurena.studies.paper.method import design
from heurena.studies.paper.method.design import Setting


@pytest.fixture
def small(monkeypatch):
    """The whole procedure on a small scale."""
    monkeypatch.setattr(procedure, "CLOSED", Setting("closed", "closed", 400, 2))
    monkeypatch.setattr(procedure, "OPEN", Setting("open", "open", 400, 2))
    monkeypatch.setattr(procedure, "LONGER", Setting("longer", "closed", 800, 2))


@pytest.mark.slow
def test_the_quick_command_reports_what_its_runs_show(cli, tmp_path):
    (tmp_path / "a&b.csv").write_text("model,demand,S1,S2,S3\nA,9,4,6,8\nB,7,8,9,3\nC,5,7,2,6\nD,4,1,8,9\n")
    done = cli("reproduce", "--quick", "--line", "a&b.csv", "--option", "launch_interval=6", "--jobs", 1)
    assert done.returncode == 0, done.stderr
    folder = tmp_path / "results/paper-quick"
    claims = json.loads((folder / "claims.json").read_bytes())["claims"]
    assert re.findall(r"^Claim (\d): (\w+)", done.stdout, re.M) == [
        (str(c["number"]), c["verdict"]) for c in claims
    ]
    assert [claim["number"] for claim in claims] == [1, 2, 3, 4, 5, 6]
    assert "quick run" in done.stdout
    assert "a&amp;b (25 units)" in (folder / "report.html").read_text(encoding="utf-8")
    figures = {f"figure-4-{number}.{kind}" for number in range(1, 5) for kind in ("png", "pdf")}
    assert {file.name for file in (folder / "figures").iterdir()} == figures

    with open(folder / "10000-evaluations/runs.csv", encoding="utf-8") as file:
        runs = [run for run in csv.DictReader(file) if run["instance"] == "line 1, open"]

    def lengths(label):
        return [float(run["objective"]) for run in runs if run["solver"] == label]

    tabu = lengths("tabu inversion, tenure 7, q 0.8")
    assert tabu == lengths("tabu inversion, tenure 7, q 0.8, not incremental")
    lead = mean(lengths("random")) - mean(lengths("watched tabu swap, tenure 10, q 1"))
    findings = {(found["part"], found["setting"]): found["mean"] for found in claims[1]["findings"]}
    best = min(float(run["objective"]) for run in runs)
    assert findings["swap beats random search", "open"] == pytest.approx(100 * lead / best)


@pytest.mark.usefixtures("small")
@pytest.mark.slow
def test_the_full_design_has_three_lines_and_longer_runs_where_they_matter(tmp_path):
    found = reproduce(tmp_path, jobs=1, progress=False)
    assert [line["units"] for line in found.to_json()["lines"]] == [20, 16, 24]
    assert ["longer" in claim.verdicts for claim in found.claims] == [True, False, True, True, False, False]
    assert {len(finding.lines) for claim in found.claims for finding in claim.findings} == {3}
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("<img") == 6


@pytest.mark.usefixtures("small")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.slow
def test_a_line_with_nothing_to_choose_supports_no_lead(tmp_path):
    (tmp_path / "flat.csv").write_text("model,demand,S1,S2\nA,3,0,0\n")
    found = reproduce(tmp_path / "out", line=tmp_path / "flat.csv", quick=True, jobs=1, progress=False)
    assert {(finding.mean, finding.verdict != "supported") for finding in found.claims[1].findings} == {
        (0, True)
    }


def test_the_paper_s_own_conditions():
    assert design.CLOSED[2:] == design.OPEN[2:] == (10_000, 50)
    for line in design.lines(None, {}, "open"):
        assert line.data.times.shape == (8, 27)
        assert line.open.all()


def test_bad_input_is_refused_before_any_run(cli_here, tmp_path):
    done = cli_here("reproduce", "--line", "absent.csv")
    assert (done.returncode, done.stderr) == (2, "Error: absent.csv: there is no such file.\n")
    with pytest.raises(heurena.InputError, match="both closed and open"):
        reproduce(tmp_path / "out", options={"stations": "open"})
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_an_experiment_runs_alone_as_a_script(tmp_path):
    script = [sys.executable, "-W", "error::RuntimeWarning", "-m", "heurena.studies.paper.moves"]
    flags = ["--quick", "--jobs", "1", "--out", "out"]
    done = subprocess.run([*script, *flags], cwd=tmp_path, capture_output=True, encoding="utf-8", check=False)
    assert re.findall(r"^Claim (\d): ", done.stdout, re.M) == ["2"], done.stderr
    runs = heurena.report(tmp_path / "out" / "10000-evaluations", write=False).runs
    assert (runs["solver"].nunique(), len(runs)) == (5, 5 * 2 * design.QUICK_REPETITIONS)
