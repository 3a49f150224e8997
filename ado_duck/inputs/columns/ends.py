"""Find the two columns that hold vertex ids, by their names."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ado_duck.errors import AdoError
from ado_duck.inputs.columns.names import (
    named,
    names_date,
    names_id_or_date,
    names_length,
    plain_name,
    words_of,
)

_STEMS = [
    ("source", "target"), ("src", "dst"), ("src", "dest"), ("src", "tgt"), ("src", "trg"),
    ("source", "destination"), ("source", "dest"), ("from", "to"), ("origin", "destination"),
    ("origin", "dest"), ("start", "end"), ("tail", "head"), ("u", "v"),
]  # fmt: skip
_FORMS = ["{}", "{}id", "{}node", "{}nodeid", "{}vertex", "{}vertexid", "id{}", "node{}"]
ENDPOINT_NAMES = [
    *((form.format(a), form.format(b)) for a, b in _STEMS for form in _FORMS),
    *((stem + a, stem + b) for stem in ("node", "vertex", "id", "v") for a, b in ("12", "ab")),
]
# Two names that differ only in such marks are a pair. The short ones also tell other things apart.
_MARKS = [
    *_STEMS, ("orig", "dest"), ("init", "term"), ("begin", "end"), ("sender", "receiver"), ("pickup", "dropoff"),
    ("subject", "object"), ("1", "2"), ("a", "b"), ("i", "j"), ("f", "t"), ("o", "d"),
]  # fmt: skip
_FIRST_MARKS = re.compile("|".join(first for first, _ in _MARKS))
_VERTEX_WORDS = {"node", "nodeid", "vertex", "stop", "stopid", "station", "junction"}
_NO_VERTEX_WORDS = {
    "x", "y", "z", "lon", "lng", "long", "lat", "longitude", "latitude", "coord", "geom", "geometry", "elevation",
    "elev", "height", "level", "measure", "offset", "score", "count", "speed", "lanes", "capacity", "type", "hour",
}  # fmt: skip
_EDGE_WORDS = {"edge", "link", "arc", "way", "segment", "pathway", "row", "rel", "relationship"}
_UNLIKELY_ENDS = {
    "score", "likes", "count", "rating", "capacity", "layer", "type", "label", "relation", "interaction",
}  # fmt: skip


class _Pair(NamedTuple):
    source: str
    target: str
    stem: frozenset[str]  # the words that the names share
    has_direction: bool  # from and to, as opposed to 1 and 2
    may_be_span: bool = False  # as valid_from and valid_to are, or start_week and end_week

    def rank(self) -> tuple[bool, bool]:
        return bool(self.stem & _VERTEX_WORDS), "id" in self.stem


def find_endpoints(
    names: Sequence[str], source: str | None = None, target: str | None = None
) -> tuple[str, str]:
    """Complete the user's choice.

    >>> find_endpoints(["link_id", "a_node", "b_node"]), find_endpoints(["since", "Person1Id", "Person2Id"])
    (('a_node', 'b_node'), ('Person1Id', 'Person2Id'))
    """
    source, target = (None if name is None else named(names, name) for name in (source, target))
    if source is not None and target is not None:
        if source == target:
            raise AdoError(f"source and target are both column {source!r}. Name two different columns.")
        return source, target

    def fitting(pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
        if source is not None or target is not None:
            pairs = pairs + [(b, a) for a, b in pairs]
        return [(a, b) for a, b in dict.fromkeys(pairs) if source in (None, a) and target in (None, b)]

    patterns = [pair for pair in _patterns(names) if fitting([pair[:2]])]
    best = max(map(_Pair.rank, patterns), default=None)
    found = (
        fitting(_usual(names))
        or fitting([pair[:2] for pair in patterns if pair.rank() == best])
        or fitting(_by_position(names, (source, target)))
    )
    if len(found) > 1:
        listed = ", ".join(f"{a}/{b}" for a, b in found)
        raise AdoError(f"Several pairs of columns could be the endpoints: {listed}. Set source and target.")
    if not found:
        raise AdoError(
            f"Cannot tell which two columns are the endpoints among: {', '.join(names)}. Set source and target."
        )
    return found[0]


def are_sure_ends(names: Sequence[str], source: str, target: str, directed: bool) -> bool:
    """About ends that were found, not named."""
    ends, patterns = (source, target), list(_patterns(names))
    first, second = map(plain_name, ends)
    if (first, second) == ("start", "end"):  # which may be times
        return all(pair[:2] == ends for pair in patterns)
    against_order = directed and names.index(source) > names.index(target)
    if (first, second) == ("tail", "head"):  # in a knowledge graph, an edge leads from its head
        return not against_order
    if ends in _usual(names):
        return True
    if pair := next((pair for pair in patterns if pair[:2] == ends), None):
        if against_order and not pair.has_direction and len(names) <= 3:  # their places say otherwise
            return False
        before = [name for name in names[: min(map(names.index, ends))] if not _is_no_end(name, len(names))]
        return (pair.has_direction and not pair.may_be_span) or any(pair.rank()) or len(before) < 2
    is_turned = any(len(a) > 1 and (first == b or second == a) for a, b in _STEMS)
    return set(ends) == set(names[:2]) and not is_turned and not _UNLIKELY_ENDS & {first, second}


def has_named_ends(names: Sequence[str]) -> bool:
    return bool(_usual(names)) or any(_patterns(names))


def has_marked_ends(row: Sequence[str], of_vertices: bool) -> bool:
    """Whether two cells are a pair of names by their pattern, which two ids such as town1 and town2 are not.

    `of_vertices` asks that they also say what they hold: from_stop or Person1Id, but not from_here.
    """
    for pair in _patterns([cell for cell in row if cell[:1].isalpha()]):
        is_name = pair.has_direction or "id" in pair.stem or plain_name(pair.source)[1:] == "node"
        is_wordy = pair.stem and all(len(word) > 1 and word.isalpha() for word in pair.stem)
        if is_name and is_wordy and (any(pair.rank()) or not of_vertices):
            return True
    return False


def _usual(names: Sequence[str]) -> list[tuple[str, str]]:
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault(plain_name(name), []).append(name)
    return [
        (a, b)
        for first, second in dict.fromkeys(ENDPOINT_NAMES)
        for a in spellings.get(first, ())
        for b in spellings.get(second, ())
    ]


def _patterns(names: Sequence[str]) -> Iterator[_Pair]:
    spelling = {plain_name(name): name for name in names}
    present = set(names)
    for name in names:
        for before, first, second, after in _marks_in(name):
            other = spelling.get("".join([*before, second, *after]))
            stem = [*before, *after]
            if other is None or not _may_name_vertices(stem):
                continue
            if first == "1" and any("".join([*before, digit, *after]) in spelling for digit in "03"):
                continue  # column0, column1 and column2 are merely numbered
            if stem or len(first) > 1:  # a and b alone say too little
                may_be_span = first in ("start", "begin") or (first == "from" and bool(before))
                yield _Pair(name, other, frozenset(stem), len(first) > 2, may_be_span)
        # LDBC heads both ends Person.id, and readers add something to the second.
        for repeat in f"{name}_", f"{name}_1", f"{name}.1":
            if repeat in present and words_of(name)[-1:] == ["id"] and len(words_of(name)) > 1:
                yield _Pair(name, repeat, frozenset(words_of(name)), False)


def _marks_in(name: str) -> Iterator[tuple[list[str], str, str, list[str]]]:
    """The words before a mark, the mark, its opposite, and the words after it."""
    words = words_of(name)
    for at, word in enumerate(words):
        for first, second in _MARKS if _FIRST_MARKS.match(word) else ():
            rest = word.removeprefix(first)
            if not rest:
                yield words[:at], first, second, words[at + 1 :]
            elif rest != word and (len(first) > 2 or rest in _VERTEX_WORDS):  # fromstop, ANODE
                yield words[:at], first, second, [rest, *words[at + 1 :]]


def _may_name_vertices(stem: list[str]) -> bool:
    name = "_".join(stem)
    return not (_NO_VERTEX_WORDS.intersection(stem) or names_length(name) or names_date(name))


def _by_position(names: Sequence[str], chosen: Sequence[str | None]) -> list[tuple[str, str]]:
    """The first two of two or three columns, or the other two where one says that it is no end."""
    if len(names) not in (2, 3):
        return []
    left = [name for name in names if name in chosen or not _is_no_end(name, len(names))]
    if _belong_together(*names[:2]) or (len(names) == 2 and all(map(names_date, names))):
        left = list(names)
    elif len(names[0]) > 1 and "/".join(names[1:]).lower() in ("a/b", "i/j") and names[0] not in chosen:
        left = list(names[1:])
    may_list_vertices = plain_name(names[0]) == "id" and names[0] not in left
    return [] if len(left) < 2 or may_list_vertices else [(left[0], left[1])]


def _belong_together(first: str, second: str) -> bool:
    """Then the vertices may well be days, kilometre posts, a matrix's rows, or the edges of another graph."""
    a, b = set(words_of(first)), set(words_of(second))
    opposites = ("".join([*before, mark, *after]) for before, _, mark, after in _marks_in(first))
    return (
        plain_name(second) in opposites
        or b == a | {"next"}
        or bool(a & _EDGE_WORDS and b & {*_EDGE_WORDS, "col", "column"})
    )


def _is_no_end(name: str, width: int) -> bool:
    words, plain = set(words_of(name)), plain_name(name)
    if "by" in words:  # created_by is a person
        return False
    if (names_length(name) and (plain != "w" or width > 2)) or names_date(name):
        return True
    numbers_rows = names_id_or_date(name) and (len(words) == 1 or bool(words & {*_EDGE_WORDS, "unnamed"}))
    return width > 2 and numbers_rows
