import enum
import json
import math
from dataclasses import dataclass
from pathlib import PurePosixPath

import numpy as np
import pandas as pd
import pytest

import heurena
from heurena.jsonable import jsonable


@dataclass
class Box:
    content: object


class Colour(enum.Enum):
    RED = "red"


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (np.array([[1.5, np.inf]]), [[1.5, None]]),
        ({np.int64(4): np.True_, (1, 2): pd.NA, None: math.nan}, {"4": True, "[1, 2]": None, "null": None}),
        ({10, 9}, [9, 10]),
        (Box((Colour.RED, PurePosixPath("a/b"))), {"content": ["red", "a/b"]}),
        ([min, 1j], ["min", "1j"]),
    ],
)
def test_any_value_becomes_strict_json(value, expected):
    assert json.loads(json.dumps(jsonable(value), allow_nan=False)) == jsonable(value) == expected


def test_a_value_that_holds_itself_ends():
    box = Box([])
    box.content.append(box)
    assert jsonable(box) == {"content": ["Box(content=[...])"]}


@pytest.mark.parametrize(
    ("solution", "text"),
    [
        ({"a": {2, 1}}, '[["a", [1, 2]]]'),
        (np.array([-0.0, np.inf]), "[-0.0, Infinity]"),
        (range(2), "[0, 1]"),
        (np.int64(3), "[3]"),
        (Box(Colour.RED), """["Box(content=<Colour.RED: 'red'>)"]"""),
    ],
)
def test_solutions_are_listed_as_released_stores_have_them(solution, text):
    assert json.dumps(heurena.Problem.to_list(None, solution)) == text
