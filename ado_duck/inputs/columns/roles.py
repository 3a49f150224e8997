"""Give a table's columns their roles: the ends, the weights and the direction."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from ado_duck.inputs.columns import direction
from ado_duck.inputs.columns.ends import are_sure_ends, find_endpoints, has_named_ends
from ado_duck.inputs.columns.names import (
    WEIGHT_NAMES,
    column_named,
    id_space,
    is_id_or_date_name,
    is_length_name,
    plain_name,
)
from ado_duck.inputs.columns.weights import find_weight, reverse_columns
from ado_duck.options import Options


class Columns(NamedTuple):
    """The columns of an edge table by role, and the warnings about how they were chosen."""

    source: str
    target: str
    weight: str | None  # None if every edge weighs 1
    reverse: str | None  # the weight from target to source
    # Where another column is the weight, a pair of costs, as pgRouting's, still says which directions are closed.
    cost: str | None
    reverse_cost: str | None
    one_way: direction.OneWay | None
    unread: str | None  # a column that may mark one-way edges, and was passed over
    doubts: list[str]


class _Chosen(NamedTuple):
    """The columns that the options name, apart from the ends."""

    weight: str | None
    reverse: str | None
    one_way: str | None


def find_columns(
    types: Mapping[str, str],
    has_numbers: Callable[[str], bool],
    values: direction.Values,
    options: Options,
    declared: bool | None = None,
) -> Columns:
    """The role of each column: as the options name it, or else as its name and its values suggest.

    `declared` is whether the input calls itself directed, if it says.
    """
    names = list(types)
    chosen = _chosen_columns(names, options)
    source, target = find_ends(names, options)
    others = [name for name in names if name not in (source, target)]
    finding = _find_direction(others, source, chosen, values, options, declared)

    unassigned = {name: types[name] for name in others if name not in finding.columns}
    pairs = _readable_pairs(list(unassigned), has_numbers, values)
    weight, reverse, reverse_doubt = _find_weights(unassigned, pairs, chosen, has_numbers, options)
    cost = reverse_cost = None
    if reverse is None:
        is_direction_known = (
            finding.one_way is not None or declared is not None or _ignores_direction_columns(chosen, options)
        )
        cost, reverse_cost = _closing_costs(
            unassigned, pairs, weight, has_numbers, only_usual=is_direction_known
        )

    spare = [name for name in unassigned if name != weight]
    doubts = [
        _ends_doubt(names, source, target, spare, values, options),
        finding.doubt if options.directed else None,
        reverse_doubt,
    ]
    return Columns(
        source,
        target,
        weight,
        reverse,
        cost,
        reverse_cost,
        finding.one_way,
        finding.unread,
        [*filter(None, doubts)],
    )


def _find_direction(
    names: Sequence[str],
    source: str,
    chosen: _Chosen,
    values: direction.Values,
    options: Options,
    declared: bool | None,
) -> direction.Finding:
    """The column of directions among `names`, unless the options or the input itself overrule it."""
    free = [name for name in names if name not in (chosen.weight, chosen.reverse)]
    if chosen.one_way:
        return direction.named_one_way(chosen.one_way, free, values)
    finding = direction.find_one_way(free, values, source)
    if declared or _ignores_direction_columns(chosen, options):
        return finding.ignored()
    return finding.in_undirected_input() if declared is False else finding


def _ignores_direction_columns(chosen: _Chosen, options: Options) -> bool:
    """Whether the options say that no column is to be taken for the direction."""
    # To name the weight as its own reverse says that every edge goes both ways.
    return options.oneway is False or (chosen.reverse is not None and chosen.reverse == chosen.weight)


def _readable_pairs(
    names: Sequence[str], has_numbers: Callable[[str], bool], values: direction.Values
) -> dict[str, str]:
    """Those of `reverse_columns` in which the reverse is plainly called so, holds numbers, or is empty."""
    return {
        forward: reverse
        for forward, reverse in reverse_columns(names).items()
        if plain_name(reverse).startswith("reverse")
        or has_numbers(reverse)
        or all(map(direction.is_empty, values(reverse)))
    }


def _find_weights(
    types: Mapping[str, str],
    pairs: Mapping[str, str],
    chosen: _Chosen,
    has_numbers: Callable[[str], bool],
    options: Options,
) -> tuple[str | None, str | None, str | None]:
    """The weight, its reverse, and a doubt about the reverse. `pairs` are those of `_readable_pairs`."""
    spelling = {plain_name(name): name for name in types}
    cost, reverse_cost, rcost = map(spelling.get, ("cost", "reversecost", "rcost"))
    weight, reverse = chosen.weight, chosen.reverse
    if reverse is None and cost is None and weight != reverse_cost and weight not in pairs:
        reverse = reverse_cost
    if weight is None:
        paired_cost = cost if cost in pairs else None
        weight = _unnamed_weight(types, reverse, paired_cost, has_numbers, options)
    if weight is None or options.reverse_weight is not None:
        return weight, reverse, None
    if weight in pairs or cost is not None:
        return weight, reverse or pairs.get(weight), None
    return weight, *_reverse_without_cost(types, weight, reverse, rcost, has_numbers, options)


def _unnamed_weight(
    types: Mapping[str, str],
    reverse: str | None,
    paired_cost: str | None,
    has_numbers: Callable[[str], bool],
    options: Options,
) -> str | None:
    """The weight, where the options name none. `paired_cost` is the column cost, if it has a reverse."""
    matches = reverse_columns(list(types))
    if reverse is None:
        weight = paired_cost
    else:
        weight = next((forward for forward, match in matches.items() if match == reverse), None)
    # Beside a reverse weight, even a count of hops needs the weight's sign.
    if weight is None and (options.weighted or reverse is not None):
        forward_types = {
            name: types[name] for name in types if name != reverse and name not in matches.values()
        }
        weight = find_weight(forward_types, has_numbers)
    return weight


def _reverse_without_cost(
    names: Collection[str],
    weight: str,
    reverse_cost: str | None,
    rcost: str | None,
    has_numbers: Callable[[str], bool],
    options: Options,
) -> tuple[str | None, str | None]:
    """The reverse weight, and a doubt about it, in a table with no column cost.

    A column reverse_cost or rcost then belongs to some other length, which need not be the weight.
    """
    if (reverse_cost or rcost) in (None, weight):
        return reverse_cost, None
    others = [name for name in names if name not in (weight, reverse_cost, rcost)]
    rivals = [name for name in others if is_length_name(name) and has_numbers(name)]
    if reverse_cost is None:
        return rcost if options.directed and not rivals else None, None
    if not rivals:
        return reverse_cost, None
    return reverse_cost, (
        f"Column {reverse_cost!r} was taken as the weight from target to source, but may belong to {rivals[0]!r} "
        f"and not to {weight!r}. Set reverse_weight, to this column or to another."
    )


def _closing_costs(
    names: Collection[str],
    pairs: Mapping[str, str],
    weight: str | None,
    has_numbers: Callable[[str], bool],
    only_usual: bool,
) -> tuple[str | None, str | None]:
    """The pair of columns that says which directions are closed: pgRouting's, or else any pair of lengths."""
    spelling = {plain_name(name): name for name in names}
    cost = spelling.get("cost")
    reverse_cost = pairs.get(cost) if cost else spelling.get("rcost")
    if reverse_cost is None and not only_usual:
        cost = next((name for name in pairs if is_length_name(name) and has_numbers(name)), None)
        reverse_cost = pairs[cost] if cost else None
    return (None, None) if reverse_cost in (None, weight) else (cost, reverse_cost)


def _ends_doubt(
    names: Sequence[str],
    source: str,
    target: str,
    spare: Sequence[str],
    values: direction.Values,
    options: Options,
) -> str | None:
    """A warning if the user named neither end, and those found may be wrong. `spare` are the columns with no role."""
    if options.source is not None or options.target is not None:
        return None
    if id_space(source) != id_space(target) and _may_share_ids(source, target, values):
        return (
            f"Columns {source!r} and {target!r} hold different kinds of vertex, but equal ids were taken as "
            "one vertex. Give each kind a prefix in a view, or set source and target to silence this."
        )
    candidates = _possible_ends(names, options)
    is_sure = are_sure_ends(candidates, source, target, bool(options.directed))
    if is_sure and not has_named_ends(candidates):
        for third in spare:
            if third in candidates and not (is_length_name(third) or is_id_or_date_name(third)):
                is_sure = not _is_likelier_end(third, source, target, values)
    if is_sure:
        return None
    return (
        f"Columns {source!r} and {target!r} were taken as the ends of the edges. "
        "Set source and target, to these or to others."
    )


def _may_share_ids(source: str, target: str, values: direction.Values) -> bool:
    """Whether two columns have an id in common, or have too many ids to tell."""
    sources = values(source)
    return len(sources) == direction.MOST_VALUES or not _ids_in(target, values).isdisjoint(sources)


def _is_likelier_end(third: str, source: str, target: str, values: direction.Values) -> bool:
    """Whether a third column shares ids with the supposed ends, while those share none with each other."""
    sources, targets = _ids_in(source, values), _ids_in(target, values)
    return sources.isdisjoint(targets) and not _ids_in(third, values).isdisjoint(sources | targets)


def _ids_in(column: str, values: direction.Values) -> set[str]:
    return set(values(column)) - {""}


def find_ends(names: Sequence[str], options: Options) -> tuple[str, str]:
    """The source and the target that `find_columns` will choose, which depend on the names alone."""
    return find_endpoints(_possible_ends(names, options), options.source, options.target)


def columns_that_matter(names: Sequence[str], numeric: Collection[str], options: Options) -> list[str]:
    """The columns that could have a role: `find_columns` gives the same for these as for all."""
    ends, chosen = find_ends(names, options), _chosen_columns(names, options)
    if len(_possible_ends(names, options)) <= 3:  # In so narrow a table, the columns' places count.
        return list(names)
    matches = reverse_columns(names)
    has_named_weight = bool(chosen.weight or WEIGHT_NAMES.intersection(map(plain_name, names)))
    needs_weight = options.weighted and not has_named_weight
    return [
        name
        for name in names
        if name in (*ends, *chosen, *matches, *matches.values())
        or is_length_name(name)
        or plain_name(name) in ("reversecost", "rcost")
        or direction.is_direction_name(name)
        or (needs_weight and name in numeric and not is_id_or_date_name(name))
    ]


def _chosen_columns(names: Sequence[str], options: Options) -> _Chosen:
    """The columns that the options name as weight, reverse weight and direction."""
    weight = options.weight
    if weight is not None and plain_name(weight) not in map(plain_name, names):
        # AequilibraE calls the pair time_ab and time_ba by the name time.
        forms = f"{plain_name(weight)}ab", f"ab{plain_name(weight)}"
        weight = next((name for name in reverse_columns(names) if plain_name(name) in forms), weight)
    wanted = weight, options.reverse_weight, options.oneway
    return _Chosen(*(column_named(names, name) if isinstance(name, str) else None for name in wanted))


def _possible_ends(names: Sequence[str], options: Options) -> list[str]:
    """The columns that could be ends, as neither the options nor their names give them another role."""
    chosen = _chosen_columns(names, options)
    taken = {
        *chosen,
        *(
            reverse
            for forward, reverse in reverse_columns(names).items()
            if is_length_name(forward) or forward in chosen
        ),
    }
    taken |= {name for name in names if plain_name(name) in ("reversecost", "oneway", "isbidirectional")}
    ends = {column_named(names, end) for end in (options.source, options.target) if end is not None} - set(
        chosen
    )
    return [name for name in names if name in ends or name not in taken]
