"""Four awkward ids of every type that can name a vertex."""

import uuid


def _extremes(bits, signed):
    low, high = (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) if signed else (0, 2**bits - 1)
    return [low, high - 1, high, high - 2]


_INTEGERS = {"TINYINT": 8, "SMALLINT": 16, "INTEGER": 32, "BIGINT": 64, "HUGEINT": 128}
IDS = {
    **{name: _extremes(bits, True) for name, bits in _INTEGERS.items()},
    **{"U" + name: _extremes(bits, False) for name, bits in _INTEGERS.items()},
    "VARCHAR": ["007", "", "O'Hare \"; -- é🦆" * 3, "7"],
    "UUID": [uuid.UUID(int=number) for number in (0, 2**127, 2**128 - 1, 5)],
}
