"""Plain lines are read without Shapely, and come out just as it reads them."""

import numpy as np
import pyarrow as pa
import shapely
from hypothesis import given
from hypothesis import strategies as st

from ado_duck.inputs.geometries import lines_of

points = st.lists(st.tuples(st.floats(-180, 180), st.floats(-90, 90)), min_size=2, max_size=4)
FORMS = ["LINESTRING ({})", "LINESTRING({})", "linestring ( {} )", "SRID=4326;LINESTRING ({})", "", None]


@given(st.lists(st.tuples(points, st.sampled_from(FORMS)), min_size=1, max_size=6))
def test_any_mix_of_forms(lines):
    texts = [form and form.format(", ".join(f"{x!r} {y!r}" for x, y in line)) for line, form in lines]
    offsets, found, faults = lines_of(pa.chunked_array([texts], pa.string()))
    shapes = shapely.from_wkt([text.split(";")[-1] if text else None for text in texts])
    assert np.diff(offsets).tolist() == shapely.get_num_coordinates(shapes).tolist()
    assert np.array_equal(np.c_[found.real, found.imag], shapely.get_coordinates(shapes))
    assert not faults.any()


def test_a_faulty_line_has_no_points():
    texts = ["LINESTRING (0 0, 1 91)", "LINESTRING (0 0, 1 1)", "LINESTRING (0 0)", "LINESTRING (0 0, 1 nan)"]
    offsets, found, faults = lines_of(pa.chunked_array([texts]))
    assert (offsets.tolist(), found.tolist()) == ([0, 0, 2, 2, 2], [0, 1 + 1j])
    assert (faults > 0).tolist() == [True, False, True, True]
