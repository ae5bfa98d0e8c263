"""The programs and stores of both releases, whose classes have no keyword `hooks`. See each members.py."""

import os
import runpy
import shutil
from datetime import datetime
from pathlib import Path

import pytest

import heurena
from heurena.loading import registry

pytestmark = pytest.mark.filterwarnings("ignore:`violation` of Deliveries is taken as your own")


@pytest.fixture
def left_by(tmp_path, monkeypatch):
    """Fills the working folder as the user of a release left it, and gives the study of one store."""
    monkeypatch.chdir(tmp_path)

    def lay_out(release, store, study="study"):
        home = Path(__file__).with_name(f"release-{release}")
        shutil.copy(home / "members.py", tmp_path)
        (tmp_path / "out").mkdir()
        shutil.copy(home / f"{store}.sqlite", tmp_path / "out" / "study.sqlite")
        return heurena.Study(plugins=["members.py"], **vars(registry.load_plugins(["members.py"])[0])[study])

    return lay_out


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_a_program_prints_what_its_release_did(release, capsys):
    home = Path(__file__).with_name(f"release-{release}")
    runpy.run_path(str(home / "members.py"), run_name="__main__")
    assert capsys.readouterr().out == (home / "members.txt").read_text()


@pytest.mark.parametrize(("store", "study", "runs"), [("members", "study", 18), ("fronts", "fronts", 12)])
def test_a_store_of_0_2_0_is_reported_replayed_and_resumed_whole(left_by, store, study, runs, run):
    study = left_by("0.2.0", store, study)
    assert len(heurena.report("out", write=False).runs.query("status != 'pending'")) == runs
    assert heurena.replay("out", sample=99, jobs=1)["identical"].tolist() == [True] * runs
    assert [run(study, "out").made for _ in range(2)] == [0, 0]


def test_a_file_that_was_saved_after_the_runs_of_an_earlier_release_is_named(left_by, tmp_path):
    study = left_by("0.2.0", "members")
    source = "class Reader(heurena.Solver):\n def solve(self, run): open('old.txt'), open('new.txt')"
    exec(source, script := {"__name__": "__main__", "heurena": heurena})
    for name, year in (("old.txt", 2000), ("new.txt", 2100)):
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (datetime(year, 1, 1).timestamp(),) * 2)
    reasons = study.replace(solvers=["random", script["Reader"]]).dry_run("out").reasons
    assert [reason.split()[0] for reason in reasons if "was saved after" in reason] == ["new.txt"]


def test_after_the_first_resumption_an_edit_to_the_type_of_data_is_noticed(left_by, run, monkeypatch):
    study = left_by("0.2.0", "members")
    run(study, "out")
    roster = registry.find("problem", "roster")()
    roster.pay["late"] = roster.pay["late"].astype(int)
    assert study.replace(instances=[roster]).dry_run("out").to_make == 6


@pytest.mark.parametrize("store", ["members", "mixed"])
def test_the_runs_of_0_1_0_stay_and_those_with_another_meaning_are_made_again(left_by, store, run):
    study = left_by("0.1.0", store)
    if store == "members":
        with pytest.warns(heurena.InputWarning, match="another revision of 'ils'"):
            assert heurena.replay("out", jobs=1)["identical"].tolist() == [True] * 3
    else:
        assert (
            "the meaning of `violation` in instance 'deliveries' changed" in study.dry_run("out").reasons[1]
        )
    resumed = run(study, "out")
    assert (resumed.made, resumed.runs["objective"].tolist()) == (3, [37.25] * 6)
    assert study.dry_run("out").to_make == 0


# As 0.2.0 wrote them. A new column goes at the end.
TESTS = (
    "a,b,test,n,statistic,p,p_adjusted,exact,copies,better,favoured,smallest_p,wins,ties,losses,shift,shift_low,"
    "shift_high,confidence,rank_biserial,a12,undecided"
)
COLUMNS = {
    "runs": "instance,solver,repetition,seed,status,objective,evaluations,cpu_seconds,wall_seconds,solution,"
    "maximize,best_known,stopped,implementation,host,error",
    "tables/summary-objective": "instance,solver,runs,failed,median,q1,q3,iqr,mean,sd,best,worst,best_known,"
    "median_gap,best_gap,compared,compared_gap,leads,against_reference",
    "tables/gap-objective": "instance,solver,best_known,median,median_gap,best,best_gap,compared_gap",
    "tables/tests-objective": TESTS,
    "tables/instance-tests-objective": f"instance,{TESTS}",
    "tables/effort": "solver,implementation,evaluations,cpu_seconds,seconds_per_evaluation",
}


def test_the_columns_of_csv_files_keep_their_places(tmp_path):
    solvers = [{"solver": "random", "label": label} for label in "AB"]
    instances = [{"problem": "flowshop", "name": "ta00[1-3]"}]
    keys = {"repetitions": 2, "budget": {"evaluations": 2}, "analysis": {"figures": False}}
    heurena.Study(instances=instances, solvers=solvers, **keys).run(tmp_path, jobs=1, progress=False)
    for name, columns in COLUMNS.items():
        assert (tmp_path / f"{name}.csv").read_text("utf-8-sig")[: len(columns)] == columns
