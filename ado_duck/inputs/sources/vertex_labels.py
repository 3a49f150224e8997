"""The option vertex_label: an attribute of the vertices takes the place of their ids."""

from collections.abc import Collection

import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.errors import AdoError, not_one_of, warn
from ado_duck.inputs.cells import integers, merges_ids, typed
from ado_duck.inputs.edge_file import EdgeFile

OWN_IDS = "id"  # the vertex_label that keeps the ids, unless an attribute has that name


def with_labels(file: EdgeFile, label: str | None) -> EdgeFile:
    """The file with the vertices' attribute `label` in place of their ids, in the edges too."""
    if label is None:
        return file
    name = attribute_named(label, file.vertex_attributes)
    if name is None:
        return file
    ids, written = file.vertices, file.vertex_attributes[name]
    assert ids is not None
    check_labels(ids, written, name)
    (labels,) = typed([written])
    if merges_ids(written, labels):
        labels = written.cast(pa.string())
    table = file.table
    for at in 0, 1:
        places = pc.index_in(table.column(at), ids)
        if places.null_count:
            raise AdoError(
                f"Vertex {table.column(at).filter(places.is_null())[0].as_py()!r} is on an edge, but is not "
                f"declared, and so has no {name}. Declare it, or leave vertex_label out."
            )
        table = table.set_column(at, table.column_names[at], labels.take(places))
    return file._replace(table=table, vertices=labels)


def attribute_named(label: str, names: Collection[str]) -> str | None:
    """The attribute among `names` that the user means, or None for the vertices' own ids."""
    matches = [label] if label in names else [name for name in names if name.lower() == label.lower()]
    if len(matches) == 1:
        return matches[0]
    if label.lower() == OWN_IDS:
        return None
    if not names:
        raise no_attributes(label)
    raise not_one_of("vertex attribute", label, names)


def no_attributes(label: str) -> AdoError:
    """The error for a vertex_label on an input whose vertices have no attributes."""
    return AdoError(
        f"vertex_label is {label!r}, but the vertices of this input have no attributes, as those of GraphML, "
        "GEXF, GML, Pajek and NetworkX can. Leave it out."
    )


def check_labels(ids: pa.Array, labels: pa.Array, name: str) -> None:
    """Raise unless every vertex has a label of its own. `name` is the attribute that holds them."""
    advice = "Choose another vertex_label, or leave it out."
    if labels.null_count:
        example = ids.filter(labels.is_null())[0].as_py()
        raise AdoError(
            f"{name!r} is missing on {labels.null_count:,} of the vertices, such as {example!r}. {advice}"
        )
    values, counts = pc.value_counts(labels).flatten()
    if len(repeated := values.filter(pc.greater(counts, 1))):
        vertex, other = ids.filter(pc.equal(labels, repeated[0]))[:2].to_pylist()
        raise AdoError(
            f"The vertices {vertex!r} and {other!r} have the same {name}, {repeated[0].as_py()!r}, and so "
            f"would become one. {advice}"
        )


def warn_of_numbered_labels(file: EdgeFile, path: str | None) -> None:
    """Warn if a vertex's label is a number that is the id of another.

    NetworkX numbers the vertices anew in GML and Pajek, so a query by the old numbers would find the wrong
    ones.
    """
    ids, written = file.vertices, file.vertex_attributes.get("label")
    labels = None if written is None else integers(written)
    if ids is None or labels is None or ids.type != labels.type:
        return
    misleading = pc.and_(pc.not_equal(labels, ids), pc.is_in(labels, ids))
    if (at := pc.index(misleading, True).as_py()) >= 0:
        warn(
            f"{path}: Vertex {ids[at]} has the label {labels[at]}, which is another's id. The ids were taken. "
            f"Set vertex_label to 'label' for the labels, or to {OWN_IDS!r} to silence this."
        )
