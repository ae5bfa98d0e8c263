"""A kernel that is loaded from disk must be the one that compiling would give now."""

import sys

import pytest
from numba.core import caching, config

import heurena
from heurena.loading import registry
from heurena.search import kernel_cache

HEAD = """
import pathlib, typing
import numba, numpy as np
import heurena, knobs
from heurena.search import kernel, loop
from knobs import STEPS, inner

READ = int(pathlib.Path(__file__).with_name("steps.txt").read_text())
"""
SOLVER = """
@heurena.register("counter")
class Counter(heurena.Solver):
    def solve(self, run):
        run.notes.update(steps=steps(), loaded=bool(steps.stats.cache_hits))
        run.evaluate(run.start)
"""
KNOBS = "from heurena.search import kernel\nSTEPS = {}\n@kernel\ndef inner(): return STEPS\n"
EVALUATOR = """
class Flat(typing.NamedTuple):
    unused: int

    @kernel
    def reset(self, sequence): return 0.0
    @kernel
    def value(self, sequence, move): return float(STEPS)
    @kernel
    def update(self, sequence, move): pass

@heurena.register("flat")
class Problem(heurena.SequenceProblem):
    items = (0, 1)
    def evaluate(self, solution): return 0.0
    def evaluator(self): return Flat(0)
"""


class Plain(heurena.SequenceProblem):
    items = (0, 1)

    def evaluate(self, solution):
        return 0.0


@pytest.fixture
def plugin_with(tmp_path, monkeypatch):
    """Writes a plugin once, and then only the files beside it."""
    monkeypatch.setattr(config, "CACHE_DIR", "")

    def write(source, steps):
        if not (file := tmp_path / "plugin.py").exists():
            file.write_text(HEAD + source)
        (tmp_path / "steps.txt").write_text(str(steps))
        (tmp_path / "knobs.py").write_text(KNOBS.format(steps if "READ" not in source else 0))
        return [file]

    yield write
    sys.modules.pop("knobs", None)


@pytest.mark.parametrize(
    ("decorator", "value"),
    [
        *(("kernel", value) for value in ("STEPS", "knobs.STEPS", "inner()", "READ")),
        ("numba.njit(cache=True)", "STEPS"),
    ],
)
def test_an_edit_beside_a_kernel_takes_effect_and_nothing_else_compiles_it(plugin_with, decorator, value):
    source = f"@{decorator}\ndef steps(): return {value}\n{SOLVER}"
    found = [
        heurena.solve(Plain(), solver="counter", evaluations=1, plugins=plugin_with(source, steps)).notes
        for steps in (10, 500, 10)
    ]
    assert [list(notes.values()) for notes in found] == [[10, False], [500, False], [10, True]]


def test_an_edit_reaches_the_built_in_loop_that_an_evaluator_is_compiled_into(plugin_with):
    class Scanner(heurena.Solver):
        def solve(self, run):
            run.notes["costs"] = run.walk(run.start).scan("swap")[1]

    for steps in (10, 500):
        plugins = plugin_with(EVALUATOR, steps)
        assert heurena.solve("flat", solver=Scanner, evaluations=9, plugins=plugins).notes == {
            "costs": [steps]
        }


def test_a_study_reruns_with_the_edited_constant(plugin_with, tmp_path):
    for steps in (10, 500):
        plugins = plugin_with(f"@kernel\ndef steps(): return STEPS\n{SOLVER}", steps)
        keys = {"instances": ["qap"], "solvers": ["counter"], "plugins": plugins}
        study = heurena.Study(repetitions=1, budget={"evaluations": 1}, **keys)
        assert study.run(tmp_path / "out", jobs=1, report=False).runs["notes"][0]["steps"] == steps


def solved(plugin_with):
    plugins = plugin_with(f"@kernel\ndef steps(): return STEPS\n{SOLVER}", 10)
    return list(heurena.solve(Plain(), solver="counter", evaluations=1, plugins=plugins).notes.values())


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("damage", [lambda data: data[:40], lambda data: data[:900] + b"?" * 50 + data[950:]])
def test_a_damaged_cache_costs_one_compilation(plugin_with, tmp_path, pattern, damage):
    solved(plugin_with)
    [file] = tmp_path.rglob(pattern)
    file.write_bytes(damage(file.read_bytes()) if pattern == "*.nbc" else damage(b"?" * 99))
    assert [solved(plugin_with), solved(plugin_with)] == [[10, False], [10, True]]


def test_a_cache_that_cannot_be_written_costs_only_time(plugin_with, monkeypatch):
    def full(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", full)
    assert [solved(plugin_with), solved(plugin_with)] == [[10, False]] * 2


def test_if_numbas_classes_change_nothing_is_cached(plugin_with, tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "_Files", lambda *_: None.gone)
    assert [solved(plugin_with), solved(plugin_with)] == [[10, False]] * 2
    assert not list(tmp_path.rglob("*.nbi"))


def test_versions_for_different_types_share_no_file(plugin_with, tmp_path):
    """Numba's own index numbers its files, so two processes that compile at once can take one number."""
    [module] = registry.load_plugins(plugin_with("@kernel\ndef twice(x): return 2 * x", 1))
    assert (module.twice(1), module.twice(0.25)) == (2, 0.5)
    assert len(list(tmp_path.rglob("*.nbi"))) == len(list(tmp_path.rglob("*.1.nbc"))) == 2
