"""The pieces of a lookup over exported lists of hubs and distances (sql/exported.sql)."""

from ado_duck.core import sql
from ado_duck.shapes.layout import ExportedJoin, Info


def inward_bunches(info: Info) -> str:
    """The table with the ways from hubs to vertices. Without direction, it is that of the ways out."""
    return "in_bunches" if info["directed"] else "bunches"


def join_of_bunches(info: Info, vertices: str, distance: str) -> ExportedJoin:
    """A lookup in which each end has one list of entries, called `all`."""
    return ExportedJoin(
        _with_list(vertices, "all", "bunches"), _with_list(vertices, "all", inward_bunches(info)), distance
    )


def join_of_two_lists(vertices: str, whole: str, chosen: str, length: str = "{} + {}") -> ExportedJoin:
    """A lookup that matches each end's entries in the table `chosen` with the other's in the table `whole`."""
    ends = _with_list(_with_list(vertices, "all", whole), "chosen", chosen)
    ways = through_shared_hubs("chosen", "all", length), through_shared_hubs("all", "chosen", length)
    return ExportedJoin(ends, ends, f"least({', '.join(ways)})")


def through_shared_hubs(near: str, far: str, length: str = "{} + {}") -> str:
    """The least `length` of two entries with one hub, in the source's list `near` and the target's list `far`."""
    entries = (sql.render("exported:entry", entries=name) for name in (f"u.{near}", f"v.{far}"))
    return sql.render("exported:shared_hubs", near=near, far=far, length=length.format(*entries))


def _with_list(ends: str, name: str, table: str) -> str:
    return sql.render("exported:labelled", ends=ends, side=name, table=table)
