"""What an object is made of, also for those that refuse to be pickled but can be made again."""

from typing import Any


def rebuilding(value: Any) -> tuple[type, tuple[int, int]] | None:
    """The class and arguments of one of `ioh`'s own problems, which lives in C++."""
    cls = type(value)
    facts = getattr(value, "meta_data", None) if str(cls.__module__).startswith("ioh.") else None
    # A function that a user has wrapped in `ioh` is of a general class, and has its name in the facts alone.
    is_own = hasattr(facts, "n_variables") and not cls.__name__.endswith("Objective")
    return (cls, (facts.instance, facts.n_variables)) if facts and is_own else None


def reduced(value: Any) -> Any:
    """As pickle takes it apart."""
    return rebuilding(value) or value.__reduce_ex__(2)


def ioh_settings(problem: Any) -> dict[str, Any]:
    """What can be changed on a problem of `ioh`, or be given to it beside its instance and dimension."""
    bounds, optimum = problem.bounds, problem.optimum
    numbers = {
        "bounds": [*bounds.lb, *bounds.ub],
        "constraints": [problem.constraints.n(), bounds.weight, bounds.exponent, str(bounds.enforced)],
        "optimum": [*optimum.x, optimum.y],
        **{name: list(getattr(problem, name, ())) for name in ("weights", "instances", "scale_factors")},
    }
    texts = {name: [str(each) for each in values] for name, values in numbers.items()}
    return {"direction": str(problem.meta_data.optimization_type), **texts}


def checked_rebuilding(value: Any) -> tuple[type, tuple[int, int]] | None:
    """As `rebuilding`, but it raises `ValueError` where that would give another problem."""
    if recipe := rebuilding(value):
        ours, anew = ioh_settings(value), ioh_settings(recipe[0](*recipe[1]))
        if changed := [name for name in ours if ours[name] != anew[name]]:
            raise ValueError(
                f"ioh's {value.meta_data.name} cannot be pickled, and one that is made anew differs "
                f"from it in its {' and '.join(changed)}"
            )
    return recipe
