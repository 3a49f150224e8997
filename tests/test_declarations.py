"""What follows from the declarations of options and questions."""

import numpy as np
import pytest

import ado_duck
from ado_duck import AdoError
from ado_duck.options import OPTIONS, Use, options_outside
from ado_duck.questions import QUESTIONS


def test_each_question_has_its_macros_and_its_method(con):
    oracle = ado_duck.build(con, "edges")
    query = """SELECT function_name, function_type = 'table_macro', comment FROM duckdb_functions()
        WHERE database_name = 'memory'"""
    comments = {(name, is_table): comment for name, is_table, comment in con.execute(query).fetchall()}
    for name, question in QUESTIONS.items():
        assert comments[f"ado_{name}", question.macro_kinds[0] == "MACRO TABLE"].startswith(question.summary)
        assert hasattr(oracle, name) != (name == "label")


def _some_value(option):
    kind, default = OPTIONS[option].kind, OPTIONS[option].default
    return not default if kind.parsed_as is bool else "edges"


@pytest.mark.parametrize("option", options_outside(Use.MATRIX))
def test_a_matrix_refuses_each_option_that_is_not_declared_for_it(con, option):
    with pytest.raises(AdoError, match=f"no use for ({option}|directed)|{option} is for an OpenStreetMap"):
        ado_duck.build(con, np.array([[0, 2.0], [2, 0]]), **{option: _some_value(option)})


@pytest.mark.parametrize("option", options_outside(Use.MAP))
def test_a_map_refuses_each_option_that_is_not_declared_for_it(con, tmp_path, option):
    (tmp_path / "town.osm").write_text('<osm version="0.6"></osm>')
    with pytest.raises(AdoError, match=f"no use for {option}"):
        ado_duck.build(con, tmp_path / "town.osm", **{option: _some_value(option)})
