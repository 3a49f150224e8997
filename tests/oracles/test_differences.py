"""Replacing the stale rows by the fresh ones gives the new table, and the shifts its checksums."""

from unittest import mock

import pyarrow as pa
from hypothesis import example, given
from hypothesis import strategies as st

from ado_duck.core.execution.job import Job
from ado_duck.oracles import differences
from ado_duck.oracles.checksums import checksums_of

numbers = st.sampled_from([0.0, -0.0, 1.5])
cells = st.tuples(numbers, st.lists(numbers, max_size=2), st.sampled_from(["", "a"]))
SCHEMA = {"number": pa.int32(), "x": pa.float64(), "xs": pa.large_list(pa.float64()), "text": pa.string()}


def table(rows):
    listed = [dict(zip(SCHEMA, (key, *rows[key]), strict=True)) for key in sorted(rows) if rows[key]]
    return pa.Table.from_pylist(listed, pa.schema(SCHEMA))


def spelt(*tables):
    """As text, in which -0.0 is not 0.0."""
    return sorted(str(row) for rows in tables for row in rows.to_pylist())


@given(st.lists(cells, max_size=14), st.dictionaries(st.integers(0, 15), st.none() | cells, max_size=3))
@example([(0.0, [], "")], {0: (-0.0, [], "")})
@example([(0.0, [0.0], "")], {0: (0.0, [-0.0], "")})
def test_any_edits(rows, edits):
    old, new = table(dict(enumerate(rows))), table(dict(enumerate(rows)) | edits)
    with mock.patch.object(differences, "_PART", 4), Job(2) as job:
        stale, fresh, shifts = differences.differences("t", old, new, job)
    assert spelt(old.filter(~stale), new.filter(fresh)) == spelt(new)
    shifted = {key: (value + shifts.get(key, 0)) % 2**63 for key, value in checksums_of("t", old).items()}
    assert shifted == checksums_of("t", new)
    assert edits or not (stale.any() or fresh.any())


def test_a_row_that_is_gone_leaves_the_later_parts_unhashed():
    old = table({key: (1.5, [], "") for key in range(100)})
    new = pa.concat_tables([old[:10], old[11:]])
    with (
        mock.patch.object(differences, "_PART", 8),
        mock.patch.object(differences, "cell_hashes", wraps=differences.cell_hashes) as hashing,
        Job() as job,
    ):
        stale, fresh, _ = differences.differences("t", old, new, job)
    assert (stale.nonzero()[0].tolist(), fresh.any(), hashing.call_count) == ([10], False, 2)


def test_a_table_is_given_up_only_if_most_of_its_rows_differ():
    old = table({key: (1.5, [], "") for key in range(400)})
    most, scattered = (
        table({key: (1.5 + (key % 8 < count), [], "") for key in range(400)}) for count in (6, 1)
    )
    with mock.patch.object(differences, "_PART", 8), Job() as job:
        assert differences.differences("t", old, most, job) is None
        assert differences.differences("t", old, scattered, job).fresh.sum() == 50
