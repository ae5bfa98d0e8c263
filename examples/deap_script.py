"""A DEAP script as its user had it, knowing nothing of Heurena. `deap_solver.py` wraps it unchanged."""

import random
from collections.abc import Callable

from deap import algorithms, base, creator, tools

creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.FitnessMin)


def evolve(cost: Callable[[list[int]], float], size: int, population: int, generations: int) -> list[int]:
    """The best permutation of 0 to size - 1 in the last generation."""
    toolbox = base.Toolbox()
    toolbox.register("evaluate", lambda individual: (cost(individual),))
    toolbox.register("mate", tools.cxPartialyMatched)
    toolbox.register("mutate", tools.mutShuffleIndexes, indpb=2 / size)
    toolbox.register("select", tools.selTournament, tournsize=3)
    first = [creator.Individual(random.sample(range(size), size)) for _ in range(population)]
    last, _ = algorithms.eaSimple(first, toolbox, cxpb=0.7, mutpb=0.3, ngen=generations, verbose=False)
    return list(tools.selBest(last, 1)[0])


if __name__ == "__main__":
    print(evolve(lambda order: sum(abs(place - item) for place, item in enumerate(order)), 10, 50, 40))
