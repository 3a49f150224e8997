"""Where a graph came from, and how it was read."""

from typing import NamedTuple


class Origin(NamedTuple):
    """The name of an input, if it has one, and the columns that were read from it."""

    input: str | None
    source: str | None = None
    target: str | None = None
    weight: str | None = None
    reverse: str | None = None
