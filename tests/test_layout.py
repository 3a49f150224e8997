"""The tests share code through tests/support alone."""

import ast
from importlib.util import resolve_name

import pytest

from tests.support.checkout import CHECKOUT, TESTS

pytestmark = pytest.mark.quick


def imported_by(path):
    """The full name of everything that a file imports."""
    package = ".".join(path.relative_to(CHECKOUT).parent.parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_tests_import_from_support_and_never_from_each_other():
    strays = [
        f"{path.relative_to(CHECKOUT)} imports {name}"
        for path in sorted(TESTS.rglob("*.py"))
        for name in imported_by(path)
        if name.startswith("tests.") and not name.startswith("tests.support.")
    ]
    assert strays == []
