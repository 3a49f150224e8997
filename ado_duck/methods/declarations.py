"""What a folder of methods declares in its __init__.py, in the list DECLARED.

Code is named as pkgutil.resolve_name takes it, and is imported on first use, because numba is slow to import.
"""

from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

from ado_duck.options import Options

Choices = tuple[str, ...]  # the values that an option may have, the default first; none if it is no such list
STRETCH: Mapping[str, Choices] = {"stretch": (), "k": ()}
SOURCES: Mapping[str, Choices] = {"sources": (), "restriction": ("hierarchy", "nearest")}
PARALLEL: Mapping[str, Choices] = {"construction": ("sequential", "parallel")}
ID = "id"  # the type of a graph function's column that holds vertex ids
REQUIRED = "required"  # in place of a parameter's default
PathKind = Literal["labels", "ancestors", "search"]  # how paths are found, as the table info records it


class Method(NamedTuple):
    """The declaration of a way to build an oracle."""

    name: str
    promise: str  # in a few words, for the command line's help
    builder: str  # (Graph, Options, Job) -> Built
    options: Mapping[str, Choices]  # those that it takes, of the ones that not every method does
    is_from_papers: bool = True  # The help lists it apart from those that most users want.
    check: Callable[[Options], None] = lambda options: None  # It refuses contradicting options.
    is_directed: bool = False  # It can be.
    is_exact: bool = False  # It is so whatever the stretch.
    paths: PathKind | None = None
    has_cover: bool = False  # It stores its clusters' trees.
    matrix_builder: str | None = None  # (DistanceMatrix, Options, Job) -> (Graph, Built), or None to leave it
    reads_matrix_once: bool = False  # It then keeps no edges of the matrix.
    # As `builder`, for exact answers where no method is named. It gives None for a graph that does not suit it.
    auto_builder: str | None = None
    # (old Shape, Graph, its vertices' old numbers or -1, Options, Job) -> Built, or None to build again.
    updater: str | None = None
    is_last_resort: bool = False  # for exact answers where no method is named, and labels would not fit
    unrecorded: tuple[str, ...] = ()  # its own options that formats 1 and 2 took, and did not record
    to_shrink: str = "use a higher stretch"  # the advice if it does not fit in memory


class GraphFunction(NamedTuple):
    """The table function ado_<name>, which takes edges and stores nothing."""

    name: str
    summary: str  # a sentence, for the macro's comment
    rows: str  # (Graph, Options, Job, **own) -> columns, with vertex numbers for ids and -1 for NULL
    own: Mapping[str, Any]  # parameters, with their defaults
    options: Mapping[str, Any]  # those that it shares with ado_build
    columns: Mapping[str, str]
    as_build_options: Callable[[dict[str, Any]], dict[str, Any]] = lambda given: given
    is_directed: bool = False  # It can be.
