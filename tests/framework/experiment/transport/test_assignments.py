"""A study gives what `solve` gives, whatever the script has set, or it names what cannot reach a worker."""

import sqlite3
import sys
import threading
from importlib import import_module

import pytest

import heurena

MODEL = """
import os, tempfile, threading
import heurena
import settings
from settings import OPTIONS, FIRST

SCALE, UNREAD, SOURCE, CONNECTION = 1, None, None, None
LOCK, PROCESS = threading.Lock(), os.getpid()

class Prices:
    unit = 1

def extra():
    return 0

def scaled(x):
    return SCALE

def everywhere(x, factor=1):
    looked_up = globals()["by_text".upper()]
    return factor * (OPTIONS["a"] + settings.FIRST + FIRST + Prices.unit + extra() + looked_up)

def careful(x):
    global CONNECTION
    with LOCK:
        CONNECTION = CONNECTION or threading.Lock()
    return float(PROCESS == os.getpid())

def sourced(x):
    return next(SOURCE)

class Loaded(heurena.SequenceProblem):
    items = [0, 1]

    def __init__(self):
        self.price = next(SOURCE)

    def evaluate(self, order):
        return self.price

BY_TEXT = 0
"""


@pytest.fixture
def model(folder, monkeypatch):
    (folder / "model.py").write_text(MODEL)
    (folder / "settings.py").write_text("OPTIONS, FIRST = {'a': 1}, 1")
    monkeypatch.syspath_prepend(folder)
    yield import_module("model")
    del sys.modules["model"], sys.modules["settings"]


def study_of(*problems):
    instances = [x if isinstance(x, heurena.Problem) else heurena.function(x, [0], [1]) for x in problems]
    return heurena.Study(repetitions=1, budget={"evaluations": 1}, instances=instances, solvers=["random"])


def test_what_a_script_sets_reaches_the_workers_and_the_store(model, run):
    script = {"__name__": "__main__", "model": model}
    exec("import functools\nmodel.extra = functools.wraps(model.extra)(lambda: 20_000)", script)
    model.SCALE, model.settings.FIRST, model.Prices.unit, model.BY_TEXT = 10, 300, 4000, 500_000
    model.OPTIONS["a"], model.everywhere.__defaults__ = 19, (2,)
    model.UNREAD, model.SOURCE = threading.Lock(), (price for price in [7])
    model.careful(0)
    study = study_of(model.scaled, model.everywhere, model.careful, model.Loaded())
    assert run(study, "out").runs["objective"].tolist() == [10, 2 * 524_320, 1, 7]
    assert heurena.replay("out", jobs=1)["identical"].all()
    model.SCALE = 11
    assert study_of(model.scaled).dry_run("out").reasons == [
        "Reusing 0 of 1 runs; 1 to make.",
        "Running again: the value of model.SCALE in instance 'scaled' changed.",
    ]
    model.SCALE, model.UNREAD = 10, 5
    assert study_of(model.scaled, model.careful).dry_run("out").to_make == 0


def test_what_a_module_took_from_another_as_it_was_imported_stays(model, run):
    model.settings.FIRST = 300
    assert run(study_of(model.everywhere)).runs["objective"].tolist() == [model.everywhere(0)] == [303]


def test_an_edit_to_the_file_of_a_loaded_module_is_not_taken_for_the_scripts_doing(model, run, folder):
    study = study_of(model.scaled)
    assert study.dry_run("out").to_make == 1
    (folder / "model.py").write_text(MODEL.replace("CONNECTION = 1,", "CONNECTION = 2,"))
    assert run(study).runs["objective"].tolist() == [2]


def test_data_that_differ_at_each_import_are_named(model, folder):
    (folder / "settings.py").write_text("import random\nOPTIONS, FIRST = {'a': random.random()}, 1")
    with pytest.warns(heurena.InputWarning, match=r"`(model|settings)\.OPTIONS` differs from one import"):
        study_of(model.everywhere).dry_run("out")


def test_a_value_that_a_run_reads_and_that_cannot_travel_is_refused_by_name(model, run):
    model.SOURCE = (price for price in [7])
    with pytest.raises(heurena.InputError, match=r"`model\.SOURCE` has been set to .* 'generator'"):
        run(study_of(model.sourced))


SCRIPT = """
import heurena
class Stored(heurena.SequenceProblem):
    items = [0, 1]
    def __init__(self):
        self.price = DATABASE.execute("SELECT 3").fetchone()[0]
    def evaluate(self, order):
        return self.price
class Asking(Stored):
    def evaluate(self, order):
        return DATABASE.execute("SELECT 3").fetchone()[0]
"""


def test_the_same_holds_for_a_scripts_own_globals(run):
    script = {"__name__": "__main__", "DATABASE": sqlite3.connect(":memory:")}
    exec(SCRIPT, script)
    assert run(study_of(script["Stored"]())).runs["objective"].tolist() == [3]
    with pytest.raises(heurena.InputError, match="because of `DATABASE`: cannot pickle"):
        run(study_of(script["Asking"]()))
    script["DATABASE"].close()


@pytest.mark.parametrize("change", ["direction", "constraints", "weights"])
def test_a_changed_problem_of_ioh_is_refused(change, run):
    ioh = pytest.importorskip("ioh")
    problem = ioh.get_problem(2, 3, 2)
    if change == "direction":
        problem.invert()
    elif change == "constraints":
        problem.enforce_bounds(5.0)
    else:
        problem = ioh.problem.ManyAffine([1.0, 1.0], [1.0] * 24, [1] * 24, 2)
    with pytest.raises(heurena.InputError, match=f"made anew differs from it in its.* {change}"):
        run(study_of(heurena.function(problem, [0, 0], [1, 1], name="changed")))
