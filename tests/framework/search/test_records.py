import pickle

import cloudpickle
import pytest

from heurena.search import Record, kernel


class Tally(Record):
    count: int
    total: float = 0.5


def add(tally, amount):
    tally.count += 1
    tally.total += amount


@pytest.mark.parametrize("function", [add, kernel(add)], ids=["plain", "compiled"])
def test_a_record_is_changed_in_place(function):
    one, other = Tally(), Tally(count=2**40)
    for tally in (one, one, other):
        function(tally, 2.0)
    assert [(each.count, each.total) for each in (one, other)] == [(2, 4.5), (2**40 + 1, 2.5)]


def test_a_scripts_record_can_be_sent_to_a_worker():
    class Local(Tally):
        extra: int = 7

    sent = pickle.loads(cloudpickle.dumps(Local))()
    assert (sent.total, sent.extra) == (0.5, 7)


def test_a_misspelt_field_or_another_type_is_refused():
    with pytest.raises(AttributeError, match="cuont"):
        Tally(cuont=1)
    with pytest.raises(TypeError, match=r"Wrong\.name: a field is an int or a float"):
        type("Wrong", (Record,), {"__annotations__": {"name": str}})
