"""The SQL types of vertex ids. In Arrow an id is its *key*: int64 where that holds the type, else text."""

from collections.abc import Collection

from ado_duck.core.sql import render

_SIGNED = {"TINYINT": 8, "SMALLINT": 16, "INTEGER": 32, "BIGINT": 64, "HUGEINT": 128}
# The bits that a signed integer needs to hold every value of each type.
_BITS = _SIGNED | {"U" + name: bits + 1 for name, bits in _SIGNED.items()}
_BIGINT_DIGITS = 18  # any number of this many decimal digits fits a BIGINT
ID_TYPES = {*_BITS, "VARCHAR", "UUID"}


def is_fractional(sql_type: str) -> bool:
    """Return whether a SQL type is FLOAT, DOUBLE or a DECIMAL."""
    return sql_type in ("FLOAT", "DOUBLE") or (sql_type.startswith("DECIMAL") and sql_type.endswith(")"))


def is_numeric(sql_type: str) -> bool:
    """Return whether a SQL type holds numbers, whole or fractional."""
    return sql_type in _BITS or is_fractional(sql_type)


def id_type_for(column_type: str) -> str | None:
    """Return the type of the ids that a column of this type holds, or None if it cannot hold ids."""
    if is_fractional(column_type):
        return "HUGEINT" if _is_wide_decimal(column_type) else "BIGINT"
    if column_type.startswith("ENUM") and column_type.endswith(")"):
        return "VARCHAR"
    if column_type.strip('"') == "NULL":  # a DataFrame's column without values
        return "BIGINT"
    return column_type if column_type in ID_TYPES else None


def _is_wide_decimal(sql_type: str) -> bool:
    if not sql_type.startswith("DECIMAL("):
        return False
    precision = sql_type.removeprefix("DECIMAL(").split(",")[0]
    return int(precision) > _BIGINT_DIGITS


def common_type(id_types: Collection[str]) -> str:
    """Return the narrowest id type that holds the ids of all these types.

    >>> common_type({"UINTEGER", "SMALLINT"}), common_type({"BIGINT", "VARCHAR"})
    ('BIGINT', 'VARCHAR')
    """
    if len(set(id_types)) == 1:
        return next(iter(id_types))
    if not all(name in _BITS for name in id_types):
        return "VARCHAR"
    needed = max(_BITS[name] for name in id_types)
    return next((name for name, bits in _SIGNED.items() if bits >= needed), "HUGEINT")


def has_integer_keys(id_type: str) -> bool:
    """Return whether ids of this type are int64 in Arrow. All others are text."""
    return _BITS.get(id_type, 128) <= 64


def as_id(expression: str, id_type: str) -> str:
    """Return SQL that turns a value of any type into the id that it means, or NULL."""
    if id_type in _BITS:
        return render("ids:integer", id=expression, type=id_type)
    return render("ids:uuid" if id_type == "UUID" else "ids:text", id=expression)


def as_key(expression: str, id_type: str) -> str:
    """Return SQL that turns a value of any type into the key of the id that it means, or NULL."""
    if has_integer_keys(id_type):
        return as_id(expression, "BIGINT")
    return f"CAST({as_id(expression, id_type)} AS VARCHAR)"
