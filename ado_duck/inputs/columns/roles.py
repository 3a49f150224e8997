"""Give a table's columns their parts: the ends, the weights and the direction."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from ado_duck.inputs.columns import direction
from ado_duck.inputs.columns.ends import are_sure_ends, find_endpoints, has_named_ends
from ado_duck.inputs.columns.names import (
    WEIGHT_NAMES,
    id_space,
    named,
    names_id_or_date,
    names_length,
    plain_name,
)
from ado_duck.inputs.columns.weights import find_weight, reverse_columns
from ado_duck.options import Options


class Columns(NamedTuple):
    source: str
    target: str
    weight: str | None  # None: every edge weighs 1
    reverse: str | None  # the weight from target to source
    # Where another column is the weight, a pair of costs, as pgRouting's, still says which directions are closed.
    cost: str | None
    reverse_cost: str | None
    one_way: direction.OneWay | None
    unread: str | None  # a column that may mark one-way edges, and was passed over
    doubts: list[str]


def find_columns(
    types: Mapping[str, str],
    has_numbers: Callable[[str], bool],
    values: direction.Values,
    options: Options,
    declared: bool | None = None,
) -> Columns:
    """Complete the user's choice. `declared` is whether the input calls itself directed, if it says.

    With a reverse weight, even a count of hops needs the weight's sign.
    """
    names = list(types)
    weight, reverse, flag = _chosen(names, options)
    source, target = find_ends(names, options)
    others = [name for name in names if name not in (source, target)]
    free = [name for name in others if name not in (weight, reverse)]
    found = (
        direction.named_one_way(flag, free, values) if flag else direction.find_one_way(free, values, source)
    )
    # To name the weight as its own reverse says that every edge goes both ways.
    is_settled = options.oneway is False or declared or (reverse is not None and reverse == weight)
    if flag is None and (is_settled or declared is False):
        found = found.ignored() if is_settled else found.in_undirected_input()
    doubts = [found.doubt if options.directed else None]

    left = {name: types[name] for name in others if name not in found.columns}
    pairs = {
        a: b
        for a, b in reverse_columns(list(left)).items()
        if plain_name(b).startswith("reverse") or has_numbers(b) or all(map(direction.is_empty, values(b)))
    }
    weight, reverse, doubt = _weights(left, pairs, weight, reverse, has_numbers, options)
    doubts.append(doubt)
    costs: tuple[str | None, str | None] = None, None
    if reverse is None:
        is_known = found.one_way is not None or is_settled or declared is not None
        costs = _costs(left, pairs, weight, has_numbers, only_usual=is_known)
    if options.source is None and options.target is None:
        spare = [name for name in left if name != weight]
        doubts.insert(0, _ends_doubt(_possible_ends(names, options), source, target, spare, values, options))
    return Columns(
        source, target, weight, reverse, *costs, found.one_way, found.unread, [*filter(None, doubts)]
    )


def _weights(
    types: Mapping[str, str],
    pairs: Mapping[str, str],
    weight: str | None,
    reverse: str | None,
    has_numbers: Callable[[str], bool],
    options: Options,
) -> tuple[str | None, str | None, str | None]:
    """The weight, its reverse, and a doubt. `pairs` are the columns whose match can be read."""
    matches, spelling = reverse_columns(list(types)), {plain_name(name): name for name in types}
    cost, reverse_cost, rcost = map(spelling.get, ("cost", "reversecost", "rcost"))
    if reverse is None and cost is None and weight != reverse_cost and weight not in pairs:
        reverse = reverse_cost
    if weight is None and reverse is not None:
        weight = next((a for a, b in matches.items() if b == reverse), None)
    elif weight is None and cost in pairs:
        weight = cost
    if weight is None and (options.weighted or reverse is not None):
        left = {name: types[name] for name in types if name != reverse and name not in matches.values()}
        weight = find_weight(left, has_numbers)
    if weight is None or options.reverse_weight is not None:
        return weight, reverse, None
    if weight in pairs or cost is not None or (reverse or rcost) in (None, weight):
        return weight, reverse or pairs.get(weight), None

    # With no column cost, its reverse belongs to some other length.
    rivals = [n for n in types if n not in (weight, reverse, rcost) and names_length(n) and has_numbers(n)]
    if not rivals:
        return weight, reverse or (rcost if options.directed else None), None
    doubt = (
        f"Column {reverse!r} was taken as the weight from target to source, but may belong to {rivals[0]!r} and "
        f"not to {weight!r}. Set reverse_weight, to this column or to another."
    )
    return weight, reverse, reverse and doubt


def _costs(
    names: Collection[str],
    pairs: Mapping[str, str],
    weight: str | None,
    has_numbers: Callable[[str], bool],
    only_usual: bool,
) -> tuple[str | None, str | None]:
    """The pair that says which directions are closed: pgRouting's usual one, or else any pair of lengths."""
    spelling = {plain_name(name): name for name in names}
    cost = spelling.get("cost")
    back = pairs.get(cost) if cost else spelling.get("rcost")
    if back is None and not only_usual:
        cost = next((name for name in pairs if names_length(name) and has_numbers(name)), None)
        back = cost and pairs[cost]
    return (None, None) if back in (None, weight) else (cost, back)


def _ends_doubt(
    names: Sequence[str],
    source: str,
    target: str,
    spare: Sequence[str],
    values: direction.Values,
    options: Options,
) -> str | None:
    """About ends that were found, not named. `spare` are the columns that have no part."""

    def ids(column: str) -> set[str]:
        return set(values(column)) - {""}

    if id_space(source) != id_space(target):
        sources = values(source)
        if len(sources) == direction.MOST_VALUES or ids(target).intersection(sources):
            return (
                f"Columns {source!r} and {target!r} hold different kinds of vertex, but equal ids were taken as "
                "one vertex. Give each kind a prefix in a view, or set source and target to silence this."
            )
    is_sure = are_sure_ends(names, source, target, bool(options.directed))
    if is_sure and not has_named_ends(names):
        for third in spare:
            if third in names and not (names_length(third) or names_id_or_date(third)):
                a, b = ids(source), ids(target)
                is_sure = bool(a & b) or not ids(third) & (a | b)
    if is_sure:
        return None
    return (
        f"Columns {source!r} and {target!r} were taken as the ends of the edges. "
        "Set source and target, to these or to others."
    )


def find_ends(names: Sequence[str], options: Options) -> tuple[str, str]:
    """As `find_columns` will, from the names alone."""
    return find_endpoints(_possible_ends(names, options), options.source, options.target)


def columns_that_matter(names: Sequence[str], numeric: Collection[str], options: Options) -> list[str]:
    """`find_columns` gives the same for these as for all."""
    ends, chosen = find_ends(names, options), _chosen(names, options)
    if len(_possible_ends(names, options)) <= 3:  # their places count
        return list(names)
    matches = reverse_columns(names)
    is_open = options.weighted and not chosen[0] and not WEIGHT_NAMES.intersection(map(plain_name, names))
    return [
        name
        for name in names
        if name in (*ends, *chosen, *matches, *matches.values())
        or names_length(name)
        or plain_name(name) in ("reversecost", "rcost")
        or direction.names_direction(name)
        or (is_open and name in numeric and not names_id_or_date(name))
    ]


def _chosen(names: Sequence[str], options: Options) -> tuple[str | None, str | None, str | None]:
    """The columns that the options name as weight, reverse weight and direction."""
    weight = options.weight
    if weight is not None and plain_name(weight) not in map(plain_name, names):
        # AequilibraE calls the pair time_ab and time_ba by the name time.
        forms = f"{plain_name(weight)}ab", f"ab{plain_name(weight)}"
        weight = next((name for name in reverse_columns(names) if plain_name(name) in forms), weight)
    weight, reverse, flag = (
        named(names, name) if isinstance(name, str) else None
        for name in (weight, options.reverse_weight, options.oneway)
    )
    return weight, reverse, flag


def _possible_ends(names: Sequence[str], options: Options) -> list[str]:
    chosen = _chosen(names, options)
    taken = {*chosen, *(b for a, b in reverse_columns(names).items() if names_length(a) or a in chosen)}
    taken |= {name for name in names if plain_name(name) in ("reversecost", "oneway", "isbidirectional")}
    ends = {named(names, end) for end in (options.source, options.target) if end is not None} - set(chosen)
    return [name for name in names if name in ends or name not in taken]
