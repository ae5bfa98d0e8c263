"""The headings by which the columns of a table of results are recognised."""

from heurena.sheets import heading_key


def key_of(heading: str) -> str:
    """The same for `ExecutionId`, `execution_id` and `Execution ID`."""
    return heading_key(heading).replace(" ", "")


def _words(text: str) -> tuple[str, ...]:
    return tuple(key_of(word) for word in text.split(","))


# Where a table has several of a kind, the earlier word wins.
SOLVER = _words(
    "solver, solver name, algorithm, algorithm name, alg, algo, alg id, method, heuristic, metaheuristic,"
    "optimizer, optimiser, classifier, approach, solvers, algorithms, methods, algoritmo, algorithme,"
    "algorithmus, verfahren, método, 알고리즘, 算法"
)
# These name the solvers beside a known metric; in front of a wide table they might name the instances.
PERHAPS_SOLVER = _words(
    "model, model name, config, configuration, variant, strategy, technique, planner, policy, agent, tool"
)
INSTANCE = _words(
    "instance, instance name, instance id, problem, problem name, problem id, dataset, dataset name,"
    "data set, function, function id, func id, fid, benchmark, task, case, file, instances, problems,"
    "datasets, inst, test function, test case, test problem, benchmarks, functions, file name,"
    "instancia, instanz, problema, problème, 인스턴스, 문제, 实例"
)
REPETITION = _words(
    "repetition, rep, run, run id, run no, run number, execution id, execution, trial, replicate,"
    "replication, repeat, fold"
)
SEED = _words("seed, random seed, rng seed")
METRIC_NAME = _words("indicator name, metric name, indicator, metric, measure")
METRIC_VALUE = _words("indicator value, metric value, value, result, score")
BEST_KNOWN = _words("best known, best known value, best known solution, bks, bkv, optimum, optimal value")
OBJECTIVE = _words(
    "objective, objective value, obj, value, result, fitness, best fitness, cost, best cost, makespan,"
    "length, tour length, score, quality, best, best value"
)
MAXIMISED = _words(
    "hv, hypervolume, accuracy, acc, balanced accuracy, auc, roc auc, precision score, recall, f1,"
    "f1 score, reward, profit, success rate"
)
# jMetal's NHV is 1 - HV / HV(reference front), so less is better.
MINIMISED = _words(
    "ep, epsilon, gd, igd, igd plus, nhv, sp, spread, gspread, generalized spread, loss, error,"
    "error rate, mse, rmse, mae, gap, rpd, regret"
)
METRICS = OBJECTIVE + MAXIMISED + MINIMISED
# These head the instances of a wide table if they come first, even above numbers.
ROW_NAME = _words("name, id, no, nr, index, graph, map, scenario")
# `GA std` and `GA time` beside `GA mean` are not further solvers.
SIDE_FIGURE = _words(
    "std, sd, stdev, stddev, var, variance, iqr, sem, gap, rpd, rank, seed, evals, evaluations"
)
# Numbers that describe an instance or sum up a row more often than they are a solver's results.
NOT_A_SOLVER = _words(
    "n, m, k, d, id, no, nr, index, size, dim, dimension, dimensions, jobs, machines, nodes, vertices,"
    "edges, cities, customers, items, variables, features, classes, samples, units, stations, radius,"
    "density, budget, evaluations, iteration, iterations, lb, ub, lower bound, upper bound, opt, optimal,"
    "best, worst, min, max, mean, average, avg, median, std, sd, total, sum, rank, p value"
)
AVERAGE = _words("mean, average, averages, avg, total, totals, subtotal, geomean")
SUMMARY = AVERAGE + _words(
    "median, sum, std, sd, stdev, stddev, deviation, variance, iqr, rank, ranks, ranking, wins, min, max,"
    "minimum, maximum, best, worst, overall"
)
_BESIDE_SUMMARY = _words(
    "dev, standard, geometric, geo, grand, all, of, no, number, gap, rpd, error, time, value, instances"
)
FEASIBLE = _words("feasible, is feasible, valid, is valid")
GOOD_STATUS = _words(
    "ok, success, successful, succeeded, done, complete, completed, finished, solved, optimal, feasible"
)

ALL_HEADINGS = frozenset(SOLVER + INSTANCE + REPETITION + SEED + METRIC_NAME)


def is_summary(label: str, kinds: tuple[str, ...] = SUMMARY) -> bool:
    """Whether the label is such as `Average`, `Std. dev.` or `Mean gap (%)`, and not `Sum Squares`."""
    words = set(heading_key(label).split())
    return not words.isdisjoint(kinds) and words.issubset(SUMMARY + _BESIDE_SUMMARY)
