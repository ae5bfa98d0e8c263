import json

import pytest

from heurena import InputError, compare

LEGACY = '"function evaluation" "current f(x)" "best-so-far f(x)"\n'


def write_current(folder, name, runs, *, maximize=False, log="data/f1.dat"):
    """`runs` maps IOHprofiler's instance numbers to the values of evaluations 1, 2, ..."""
    (folder / "data").mkdir(parents=True)
    entries, text = [], ""
    for variant, values in runs.items():
        best = (max if maximize else min)(values)
        entries.append(
            {"instance": variant, "evals": 9, "best": {"evals": values.index(best) + 1, "y": best}}
        )
        text += "evaluations raw_y\n" + "".join(f"{at} {value:.10f}\n" for at, value in enumerate(values, 1))
    index = {"function_id": 1, "function_name": "F", "maximization": maximize, "algorithm": {"name": name}}
    index["scenarios"] = [{"dimension": 2, "path": log, "runs": entries}]
    (folder / "IOHprofiler_f1_F.json").write_text(json.dumps(index))
    (folder / "data" / "f1.dat").write_text(text)


def write_legacy(folder, name, values, setting=""):
    (folder / "data").mkdir(parents=True)
    header = f"suite = 'PBO', funcId = 1, DIM = 5, {setting}algId = '{name}'\n%\n"
    (folder / "IOHprofiler_f1.info").write_text(f"{header}data\\f1.dat, 1:9|{values[-1]}")
    (folder / "data" / "f1.dat").write_text(
        LEGACY + "".join(f"{at} 0 {y}\n" for at, y in enumerate(values, 1))
    )


def values(analysis):
    return [metric.distributions.runs["value"].tolist() for metric in analysis.metrics.values()]


def test_the_result_is_the_best_in_full_and_the_trace_its_history(tmp_path):
    write_current(tmp_path / "a", "A", {1: [5, 6, 3e-12, 4e-12, 8]})
    write_current(tmp_path / "b", "B", {1: [7, 2, 9]})
    assert values(compare(tmp_path, at_evaluations=2)) == [[3e-12, 2], [5, 2]]


def test_pairs_are_runs_on_the_same_copy_of_a_function(tmp_path):
    write_current(tmp_path / "a", "A", {1: [1], 2: [2]}, maximize=True)
    write_current(tmp_path / "b", "B", {2: [20], 1: [10]}, maximize=True)
    assert not compare(tmp_path).metrics["objective"].paired
    found = compare(tmp_path, paired=True).metrics["objective"]
    assert found.distributions.runs["value"].tolist() == [1, 2, 10, 20]
    assert found.maximize


def test_folders_of_one_name_are_joined_only_if_they_share_no_run(tmp_path):
    for folder, name, variant in (("a", "A", 1), ("a-1", "A", 2), ("b", "B", 1), ("c", "B", 1)):
        write_current(tmp_path / folder, name, {variant: [1]})
    assert sorted(compare(tmp_path).solvers) == ["A", "B (b)", "B (c)"]


def test_legacy_logs_state_or_show_their_direction(tmp_path):
    write_legacy(tmp_path / "a", "A, tuned", [3, 3])
    with pytest.raises(InputError, match="do not settle whether to maximise 'f1 5D'"):
        compare(tmp_path)
    write_legacy(tmp_path / "b", "B", [4, 4], "maximization = 'T', ")
    write_legacy(tmp_path / "c", "C", [1, 5])
    found = compare(tmp_path)
    assert (found.solvers, values(found)) == (["A, tuned", "B", "C"], [[3, 4, 5]])
    assert found.metrics["objective"].maximize


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("IOHprofiler_f1_F.json", "{", "line 1: the JSON is damaged"),
        ("IOHprofiler_f1_F.json", "{}", "'scenarios' is missing"),
        ("IOHprofiler_f1_F.json", "[]", "not an index"),
        ("data/f1.dat", "evaluations raw_y\n1 x", "f1.dat, line 2"),
        ("data/f1.dat", "", "holds 0 runs, but IOHprofiler_f1_F.json lists 1"),
    ],
)
def test_damaged_logs_are_named(tmp_path, name, text, message):
    write_current(tmp_path, "A", {1: [1]})
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        compare(tmp_path)


def test_a_log_must_lie_in_its_folder(tmp_path):
    with pytest.raises(InputError, match="neither IOHprofiler's logs nor"):
        compare(tmp_path)
    write_current(tmp_path / "a", "A", {1: [1]}, log="../other.dat")
    with pytest.raises(InputError, match="outside its folder"):
        compare(tmp_path)
