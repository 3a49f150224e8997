"""What NetworkX's `write_edgelist` writes by default: `U V {'weight': 3}`."""

import re

import pyarrow.compute as pc

from ado_duck.inputs.cells import trimmed
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.formats.text.grid import named_table
from ado_duck.inputs.formats.text.headers import column_names
from ado_duck.inputs.formats.text.lines import Lines, as_mask, first_true

_EDGE = r"^(?P<source>\S+) +(?P<target>\S+) +(?P<data>\{.*\})$"
_MAX_ATTRIBUTES = 100


def read(source: Source) -> EdgeFile:
    """Read an edge list whose lines end in a Python dict. Each key becomes a column."""
    lines = Lines.of(source)
    lines = lines.without(lines.blank() | lines.starting("# "))
    edges = pc.extract_regex(lines.texts, _EDGE)
    if (row := first_true(as_mask(edges.is_null()))) is not None:
        raise lines.error(
            row, "is not like `U V {'weight': 3}`. The file may be cut off; for ids with spaces, write CSV."
        )
    *ends, data = edges.flatten()
    # Without their values, the attributes of most edges look the same.
    layouts = pc.unique(pc.replace_substring_regex(data, r": ('[^']*'|[^,]*)", ":")).to_pylist()
    names = list(dict.fromkeys(re.findall(r"'([\w ]+)':", "".join(layouts), re.ASCII)))
    if len(names) > _MAX_ATTRIBUTES:
        raise source.error(f"The edges have {len(names):,} different attributes. Write only the weight.")
    value = r"(?:np\.\w+\()?(?P<value>'[^']*'|[^,)}]*)"
    values = [pc.extract_regex(data, f"'{name}': {value}").flatten()[0] for name in names]
    columns = [*ends, *(trimmed(pc.utf8_trim(column, "'")) for column in values)]
    return EdgeFile(named_table(source, column_names(["source", "target", *names]), columns))
