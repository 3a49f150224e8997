"""<name>_matrix, _nearest and _within: the pairs of two sets, all of them or the closest."""

from ado_duck.questions.declarations import SetQuestion


class _Matrix(SetQuestion):
    name = "matrix"
    summary = "The distance of each connected pair from two sets."
    limit = "none"
    compiled_section = "compiled_matrix"
    block_width = 1024


class _Nearest(SetQuestion):
    name = "nearest"
    summary = "The k nearest targets of each source."
    limit = "count"
    limit_parameter = "k := 1"
    compiled_section = "compiled_nearest"
    block_width = 2**31


class _Within(SetQuestion):
    name = "within"
    summary = "The targets within a radius of each source."
    limit = "radius"
    limit_parameter = "radius"
    compiled_section = "compiled_within"
    block_width = 32_768


MATRIX, NEAREST, WITHIN = _Matrix(), _Nearest(), _Within()
