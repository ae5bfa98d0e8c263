"""The generations of solver `ga`: select, vary, value, and keep the elite."""

import random
from functools import partial
from typing import Any, ClassVar, Literal, Self

import numpy as np
from deap import algorithms, base, tools
from pydantic import Field, model_validator

import heurena
from heurena.search import Integers
from heurena.solvers.ga import operators


class Cost(base.Fitness):  # type: ignore[misc]
    weights = (-1.0,)


class Individual:
    """A sequence with its fitness. Operators give it a new sequence and never change the old one.

    Selection compares `merit`, the fitness as one number, which is much quicker than DEAP's objects.
    """

    __slots__ = ("fitness", "merit", "sequence")

    def __init__(self, sequence: Integers) -> None:
        self.sequence = sequence
        self.fitness = Cost()
        self.merit = 0.0

    def clone(self) -> "Individual":
        twin = Individual(self.sequence)
        twin.fitness.wvalues, twin.merit = self.fitness.wvalues, self.merit
        return twin


class GeneticAlgorithm(heurena.Solver):
    """A generational genetic algorithm on DEAP, with reconstructions of the 1994 paper's operators."""

    revision: ClassVar[int] = 1

    crossover: Literal["isr", "sx+isr", "ox", "pmx"] = Field(default="isr", description="How parents mate.")
    mutation_rate: float = Field(
        default=0.5, ge=0, le=1, description="Chance that a child gets an inversion."
    )
    crossover_rate: float = Field(default=0.6, ge=0, le=1, description="Chance that a pair of parents mates.")
    population_size: int = Field(default=50, ge=2, le=10_000, description="Individuals in a generation.")
    selection: Literal["tournament", "roulette"] = Field(
        default="tournament", description="How parents are drawn."
    )
    tournament_size: int = Field(default=3, ge=1, le=100, description="Entrants of a tournament.")
    elitism: int = Field(default=1, ge=0, description="How many of the best pass on unchanged.")

    @model_validator(mode="after")
    def _leave_room_for_change(self) -> Self:
        if self.elitism >= self.population_size:
            raise ValueError("elitism must be below population_size")
        if not self.mutation_rate and (not self.crossover_rate or self.population_size - self.elitism < 2):
            raise ValueError("with mutation_rate 0 and no mating nothing would ever change")
        return self

    @classmethod
    def takes(cls, problem: type[heurena.Problem]) -> bool:
        return issubclass(problem, heurena.SequenceProblem)

    def solve(self, run: heurena.Run) -> None:
        # The operators index tables by item, so they work on items renumbered from 0.
        items, start = np.unique(run.start, return_inverse=True)
        renumbered = not np.array_equal(items, np.arange(len(items)))
        sign = -1.0 if run.problem.maximize else 1.0
        toolbox = self._toolbox(start, run)

        def assess(individual: Individual) -> Individual:
            if not individual.fitness.wvalues:
                sequence = items[individual.sequence] if renumbered else individual.sequence
                individual.merit = -sign * run.evaluate(sequence)
                individual.fitness.wvalues = (individual.merit,)
            return individual

        population = [assess(Individual(start))]
        if len(items) == 1:
            return
        population += [
            assess(Individual(run.rng.permutation(start))) for _ in range(self.population_size - 1)
        ]
        while True:
            run.checkpoint()
            parents = toolbox.select(population, self.population_size - self.elitism)
            children = algorithms.varAnd(parents, toolbox, self.crossover_rate, self.mutation_rate)
            elite = tools.selBest(population, self.elitism, fit_attr="merit")
            population = elite + [assess(child) for child in children]

    def _toolbox(self, start: Integers, run: heurena.Run) -> Any:
        crossovers = operators.Crossovers(start, run.rng)
        choices = [getattr(crossovers, name) for name in self.crossover.split("+")]

        def mate(mother: Individual, father: Individual) -> tuple[Individual, Individual]:
            run.checkpoint()
            mother.sequence, father.sequence = random.choice(choices)(mother.sequence, father.sequence)
            return mother, father

        def mutate(individual: Individual) -> tuple[Individual]:
            individual.sequence = operators.invert(individual.sequence)
            return (individual,)

        toolbox = base.Toolbox()
        toolbox.register("clone", Individual.clone)
        toolbox.register("mate", mate)
        toolbox.register("mutate", mutate)
        tournament = partial(tools.selTournament, tournsize=self.tournament_size, fit_attr="merit")
        toolbox.register("select", tournament if self.selection == "tournament" else _roulette)
        return toolbox


class _Share(base.Fitness):  # type: ignore[misc]
    weights = (1.0,)


def _roulette(population: list[Individual], count: int) -> Any:
    """DEAP's roulette needs positive values to maximise: here, the lead over the generation's worst."""
    merits = np.array([individual.merit for individual in population])
    finite = np.isfinite(merits)
    if not finite.any() or merits.max() == merits[finite].min():
        return tools.selRandom(population, count)
    leads = np.where(finite, merits - merits[finite].min(), 0.0)
    slots = [_Slot(individual, lead) for individual, lead in zip(population, leads.tolist(), strict=True)]
    return [slot.individual for slot in tools.selRoulette(slots, count)]


class _Slot:
    def __init__(self, individual: Individual, share: float) -> None:
        self.individual = individual
        self.fitness = _Share((share,))
