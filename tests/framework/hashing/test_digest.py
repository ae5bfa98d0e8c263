import os
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd

from heurena.hashing.digest import digest


@dataclass
class Point:
    x: int


def test_different_content_differs():
    contents = [1, 1.5, "1", [1], [[1]], [1, 2], [2, 1], {1: 2}, {2: 1}, np.zeros((2, 3)), np.zeros((3, 2))]
    contents += [Point(1), Point(2), pd.DataFrame({"a": [1]}), pd.DataFrame({"a": [2]}), ["ab"], ["a", "b"]]
    assert len(set(map(digest, contents))) == len(contents)


def test_storage_does_not_matter():
    table = np.arange(6).reshape(2, 3)
    assert digest(table) == digest(np.asfortranarray(table, np.int16))
    assert digest({"a": 1, "b": 2}) == digest({"b": 2, "a": np.int8(1)})


def test_every_process_agrees():
    code = "from heurena.hashing.digest import digest; print(digest({'a', 'b', 'c'}, len))"
    for seed in "12":
        output = subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        assert output.decode().strip() == digest({"c", "b", "a"}, len)
