from hypothesis import given
from hypothesis import strategies as st

from heurena.words import join_words, split_words


@given(st.lists(st.text()))
def test_any_names_read_back(names):
    assert split_words(join_words(names)) == names


def test_known_names_need_no_quotes():
    assert split_words("Van L, Van Van L", ["Van", "Van L"]) == ["Van L", "Van", "Van L"]
