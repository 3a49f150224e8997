"""Find the two columns that hold vertex ids, by their names."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ado_duck.errors import AdoError
from ado_duck.inputs.columns.names import (
    column_named,
    is_date_name,
    is_id_or_date_name,
    is_length_name,
    plain_name,
    words_of,
)

_END_WORDS = [
    ("source", "target"), ("src", "dst"), ("src", "dest"), ("src", "tgt"), ("src", "trg"),
    ("source", "destination"), ("source", "dest"), ("from", "to"), ("origin", "destination"),
    ("origin", "dest"), ("start", "end"), ("tail", "head"), ("u", "v"),
]  # fmt: skip
_NAME_FORMS = ["{}", "{}id", "{}node", "{}nodeid", "{}vertex", "{}vertexid", "id{}", "node{}"]
# The usual pairs of names for a source and a target, as `plain_name` spells them.
ENDPOINT_NAMES = [
    *((form.format(a), form.format(b)) for a, b in _END_WORDS for form in _NAME_FORMS),
    *((stem + a, stem + b) for stem in ("node", "vertex", "id", "v") for a, b in ("12", "ab")),
]
# A mark is a word that tells the two ends apart, so that from_stop and to_stop are a pair of names.
# The short marks also tell other things apart.
_MARKS = [
    *_END_WORDS, ("orig", "dest"), ("init", "term"), ("begin", "end"), ("sender", "receiver"), ("pickup", "dropoff"),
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
    """Two columns whose names differ only in a pair of marks."""

    source: str
    target: str
    stem: frozenset[str]  # the words that the names share
    has_direction: bool  # true of from and to, but not of 1 and 2
    may_be_span: bool = False  # true of valid_from and valid_to, or of start_week and end_week

    @property
    def ends(self) -> tuple[str, str]:
        """The source and the target."""
        return self.source, self.target

    def rank(self) -> tuple[bool, bool]:
        """A sort key that is highest for the names that say most plainly that they hold vertices."""
        return bool(self.stem & _VERTEX_WORDS), "id" in self.stem


def find_endpoints(
    names: Sequence[str], source: str | None = None, target: str | None = None
) -> tuple[str, str]:
    """The columns of the sources and the targets. The user may have named either or both.

    >>> find_endpoints(["link_id", "a_node", "b_node"]), find_endpoints(["since", "Person1Id", "Person2Id"])
    (('a_node', 'b_node'), ('Person1Id', 'Person2Id'))
    """
    source, target = (None if name is None else column_named(names, name) for name in (source, target))
    if source is not None and target is not None:
        if source == target:
            raise AdoError(f"source and target are both column {source!r}. Name two different columns.")
        return source, target

    def fitting(pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
        """The pairs that agree with the end that the user named, turned round if need be."""
        if source is not None or target is not None:
            pairs = pairs + [(b, a) for a, b in pairs]
        return [(a, b) for a, b in dict.fromkeys(pairs) if source in (None, a) and target in (None, b)]

    marked = [pair for pair in _marked_pairs(names) if fitting([pair.ends])]
    best_rank = max(map(_Pair.rank, marked), default=None)
    found = (
        fitting(_usual_pairs(names))
        or fitting([pair.ends for pair in marked if pair.rank() == best_rank])
        or fitting(_pairs_by_position(names, (source, target)))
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
    """Whether the ends that `find_endpoints` found by itself are certain enough to need no warning."""
    ends, marked = (source, target), list(_marked_pairs(names))
    plain_ends = plain_name(source), plain_name(target)
    is_against_order = directed and names.index(source) > names.index(target)
    if plain_ends == ("start", "end"):  # These may be times.
        return all(pair.ends == ends for pair in marked)
    if plain_ends == ("tail", "head"):  # In a knowledge graph, an edge leads from its head.
        return not is_against_order
    if ends in _usual_pairs(names):
        return True
    for pair in marked:
        if pair.ends == ends:
            return _is_sure_pair(names, pair, is_against_order)
    return _are_sure_by_position(names, source, target)


def _is_sure_pair(names: Sequence[str], pair: _Pair, is_against_order: bool) -> bool:
    """Whether two marked names are surely the ends. `is_against_order` says that the target's column is first."""
    if is_against_order and not pair.has_direction and len(names) <= 3:
        return False
    if (pair.has_direction and not pair.may_be_span) or any(pair.rank()):
        return True
    earlier = names[: min(map(names.index, pair.ends))]
    rivals = [name for name in earlier if not _is_no_end(name, len(names))]
    return len(rivals) < 2


def _are_sure_by_position(names: Sequence[str], source: str, target: str) -> bool:
    """Whether the ends are the first two columns, and their names say nothing against that."""
    plain_source, plain_target = plain_name(source), plain_name(target)
    is_turned = any(
        len(source_word) > 1 and (plain_source == target_word or plain_target == source_word)
        for source_word, target_word in _END_WORDS
    )
    is_unlikely = plain_source in _UNLIKELY_ENDS or plain_target in _UNLIKELY_ENDS
    return {source, target} == set(names[:2]) and not is_turned and not is_unlikely


def has_named_ends(names: Sequence[str]) -> bool:
    """Whether two of the columns are known as ends by their names, and not merely by their places."""
    return bool(_usual_pairs(names)) or any(_marked_pairs(names))


def has_marked_ends(row: Sequence[str], of_vertices: bool) -> bool:
    """Whether two cells are a pair of names by their pattern, which two ids such as town1 and town2 are not.

    `of_vertices` asks that they also say what they hold: from_stop or Person1Id, but not from_here.
    """
    for pair in _marked_pairs([cell for cell in row if cell[:1].isalpha()]):
        is_name = pair.has_direction or "id" in pair.stem or plain_name(pair.source)[1:] == "node"
        has_words = bool(pair.stem) and all(len(word) > 1 and word.isalpha() for word in pair.stem)
        if is_name and has_words and (any(pair.rank()) or not of_vertices):
            return True
    return False


def _usual_pairs(names: Sequence[str]) -> list[tuple[str, str]]:
    """The pairs of columns that have the usual names of ends."""
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault(plain_name(name), []).append(name)
    return [
        (a, b)
        for first, second in dict.fromkeys(ENDPOINT_NAMES)
        for a in spellings.get(first, ())
        for b in spellings.get(second, ())
    ]


def _marked_pairs(names: Sequence[str]) -> Iterator[_Pair]:
    """The pairs of columns whose names differ only in a mark, or in what a reader adds to a repeated name."""
    spelling = {plain_name(name): name for name in names}
    present = set(names)
    for name in names:
        yield from _pairs_with_source(name, spelling)
        # LDBC heads both ends Person.id, and readers add something to the second.
        for repeat in f"{name}_", f"{name}_1", f"{name}.1":
            if repeat in present and words_of(name)[-1:] == ["id"] and len(words_of(name)) > 1:
                yield _Pair(name, repeat, frozenset(words_of(name)), has_direction=False)


def _pairs_with_source(name: str, spelling: dict[str, str]) -> Iterator[_Pair]:
    """The pairs in which this column has the source's mark. `spelling` has all columns, by plain name."""
    for before, mark, opposite, after in _marks_in(name):
        target = spelling.get("".join([*before, opposite, *after]))
        stem = [*before, *after]
        if target is None or not _may_name_vertices(stem):
            continue
        if mark == "1" and any("".join([*before, digit, *after]) in spelling for digit in "03"):
            continue  # Columns such as column0, column1 and column2 are merely numbered.
        if stem or len(mark) > 1:  # The names a and b alone say too little.
            may_be_span = mark in ("start", "begin") or (mark == "from" and bool(before))
            yield _Pair(name, target, frozenset(stem), len(mark) > 2, may_be_span)


def _marks_in(name: str) -> Iterator[tuple[list[str], str, str, list[str]]]:
    """For each source's mark in a name: the words before it, the mark, its opposite, and the words after it."""
    words = words_of(name)
    for at, word in enumerate(words):
        if not _FIRST_MARKS.match(word):
            continue
        for mark, opposite in _MARKS:
            rest = word.removeprefix(mark)
            if not rest:
                yield words[:at], mark, opposite, words[at + 1 :]
            elif rest != word and (len(mark) > 2 or rest in _VERTEX_WORDS):  # as in fromstop or ANODE
                yield words[:at], mark, opposite, [rest, *words[at + 1 :]]


def _may_name_vertices(stem: list[str]) -> bool:
    """Whether the words that two names share leave open that they hold vertices, as from_lat does not."""
    name = "_".join(stem)
    return not (_NO_VERTEX_WORDS.intersection(stem) or is_length_name(name) or is_date_name(name))


def _pairs_by_position(names: Sequence[str], chosen: Sequence[str | None]) -> list[tuple[str, str]]:
    """The first two of two or three columns, or the other two where one says that it is no end."""
    if len(names) not in (2, 3):
        return []
    candidates = [name for name in names if name in chosen or not _is_no_end(name, len(names))]
    if _belong_together(*names[:2]) or (len(names) == 2 and all(map(is_date_name, names))):
        candidates = list(names)
    elif len(names[0]) > 1 and "/".join(names[1:]).lower() in ("a/b", "i/j") and names[0] not in chosen:
        candidates = list(names[1:])
    may_list_vertices = plain_name(names[0]) == "id" and names[0] not in candidates
    return [] if len(candidates) < 2 or may_list_vertices else [(candidates[0], candidates[1])]


def _belong_together(first: str, second: str) -> bool:
    """Whether two names are a pair, even if they are named like lengths, dates or row numbers.

    The vertices may then well be days, kilometre posts, a matrix's rows, or the edges of another graph.
    """
    first_words, second_words = set(words_of(first)), set(words_of(second))
    opposites = ("".join([*before, mark, *after]) for before, _, mark, after in _marks_in(first))
    return (
        plain_name(second) in opposites
        or second_words == first_words | {"next"}
        or bool(first_words & _EDGE_WORDS and second_words & {*_EDGE_WORDS, "col", "column"})
    )


def _is_no_end(name: str, width: int) -> bool:
    """Whether a column's name says that it holds something other than vertices, in a table of this width."""
    words, plain = set(words_of(name)), plain_name(name)
    if "by" in words:  # The column created_by holds persons.
        return False
    if (is_length_name(name) and (plain != "w" or width > 2)) or is_date_name(name):
        return True
    numbers_rows = is_id_or_date_name(name) and (len(words) == 1 or bool(words & {*_EDGE_WORDS, "unnamed"}))
    return width > 2 and numbers_rows
