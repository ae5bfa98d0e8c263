import numpy as np
import pandas as pd
import pytest

from heurena.analysis import Context, analyse

LABELS = ["GA_1 & 50% <b>", "_유전 $x^$ | [/a]\nb", '[1] *é* α--\\input{x} #~"`' + "w" * 60]


def study(labels, instances, repetitions, metrics=("objective", "cpu_seconds"), **context):
    rng = np.random.default_rng(0)
    keys = pd.MultiIndex.from_product(
        [instances, labels, range(repetitions)], names=["instance", "solver", "repetition"]
    )
    runs = keys.to_frame(index=False).assign(evaluations=1000, best_known=1000, status="ok")
    runs["objective"] = 1000 + 20 * pd.factorize(runs["solver"])[0] + rng.uniform(0, 30, len(runs))
    runs["cpu_seconds"] = rng.lognormal(size=len(runs))
    first = runs.assign(evaluations=1, objective=2000, cpu_seconds=0.001)
    metrics = dict.fromkeys(metrics, False)
    return analyse(
        runs, metrics=metrics, paired=True, traces=pd.concat([first, runs]), context=Context(**context)
    )


@pytest.fixture(scope="session")
def labels():
    return LABELS


@pytest.fixture(scope="session")
def awkward():
    """A grid of three solvers on two instances, all with names that mean something in some format."""
    parameters = {label: {"solver": "$a_", "move": label} for label in LABELS}
    name = "</title><script>document.title = 'run'</script>"
    return study(LABELS, ["=1+1", "(a) $_"], 8, name=name, parameters=parameters)


@pytest.fixture(scope="session")
def awkward_folder(awkward, tmp_path_factory):
    return awkward.write(tmp_path_factory.mktemp("awkward")).parent


@pytest.fixture(scope="session")
def small_folder(tmp_path_factory):
    return study(["tabu", "ga"], ["line"], 10).write(tmp_path_factory.mktemp("small"), figures=False).parent


@pytest.fixture(scope="session")
def large_folder(tmp_path_factory):
    found = study(
        [f"tabu move=inversion tenure={n}" for n in range(20)],
        [f"ta{n:03}" for n in range(120)],
        2,
        ["objective"],
    )
    return found.write(tmp_path_factory.mktemp("large"), figures=False).parent
