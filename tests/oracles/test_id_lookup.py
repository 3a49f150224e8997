"""The hash table of ids, against a dict."""

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ado_duck.oracles.loaded import Loaded


def assert_finds(known, others, arrow_type):
    table = Loaded({}, pa.array(known, arrow_type), None)
    asked = [None, *others, *known[::-1]]
    numbers = {one: number for number, one in enumerate(known)}
    assert table.numbers(pa.array(asked, arrow_type)).tolist() == [numbers.get(one, -1) for one in asked]


integers = st.integers(-(2**63), 2**63 - 1) | st.integers(-3, 3)
texts = st.text("a\0\x7fé", max_size=14) | st.text("ab", max_size=3).map(lambda end: "same beginning" + end)


@settings(max_examples=300)
@given(st.lists(integers, unique=True, max_size=80), st.lists(integers))
@pytest.mark.quick
def test_integers(known, others):
    assert_finds(known, others, pa.int64())


@settings(max_examples=300)
@given(st.lists(texts, unique=True, max_size=80), st.lists(texts))
def test_texts(known, others):
    assert_finds(known, others, pa.string())


def test_dense_integers_at_the_ends_of_the_range():
    extremes = [-(2**63), -1, 0, 2**63 - 1]
    for known in [-(2**63) + 2, -(2**63) + 1], [2**63 - 3, 2**63 - 1], [3, -2, 1]:
        assert_finds(known, extremes, pa.int64())


def test_long_texts_with_the_same_hash_stay_apart():
    same_hash = ["twelve bytes" + "\0" * count for count in range(4)]
    assert_finds(same_hash[:3], same_hash[3:], pa.string())
