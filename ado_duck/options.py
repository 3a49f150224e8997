"""The options of a build. Each is declared here once, for SQL, Python, Spark and the command line.

Which methods take an option, and the words that it may be, are declared by the methods.
"""

import dataclasses
import enum
import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self, TypeAlias

from ado_duck import checks
from ado_duck.errors import AdoError, not_one_of

MAX_K = 1000
Table: TypeAlias = Any  # a name, a path, or any rows that a build can read


class Use(enum.Flag):
    """The places where an option may apply. In any other it is refused."""

    EDGES = enum.auto()  # a build from a table or file of edges
    MATRIX = enum.auto()  # a build from a distance matrix
    MAP = enum.auto()  # a build from an OpenStreetMap file
    SPARK = enum.auto()  # ado_duck.spark.build
    GRAPH_FUNCTIONS = enum.auto()  # ado_spanner and the like, which read a graph as a build does

    LOCAL_BUILDS = EDGES | MATRIX | MAP
    ALL_BUILDS = LOCAL_BUILDS | SPARK
    EDGE_READERS = EDGES | SPARK | GRAPH_FUNCTIONS


class Topic(enum.Enum):
    """The headings under which the command line's help lists the options."""

    ORACLE = "The oracle"
    EDGES = "Reading the edges"
    ROUTES = "Maps, points and routes"
    PAPERS = "The papers' methods"


class Kind(NamedTuple):
    """A kind of value: its check, and how the command line reads and shows it."""

    check: Callable[[str, Any], Any] = lambda option, value: value
    parsed_as: type = str
    placeholder: str | None = None
    names_input: bool = False  # It may be the name of a table or file.
    is_table: bool = False  # It is read as rows, so in Python it may be a frame too.
    has_geometries: bool = False  # Those rows may hold points.


_NAME = Kind(lambda option, value: checks.oracle_name(value))
_COLUMN = Kind(checks.column_name, placeholder="COLUMN")
_FLAG = Kind(checks.true_or_false, bool)
_STRETCH = Kind(checks.stretch, float)
_WORD = Kind()  # methods.parse_options checks it against the words that the methods declare
_IDS = Kind(placeholder="INPUT", names_input=True, is_table=True)
_POINTS = _IDS._replace(has_geometries=True)


def _whole_number(least: int, most: int = checks.LARGEST_BIGINT) -> Kind:
    return Kind(functools.partial(checks.whole_number, least=least, most=most), int)


@dataclass(frozen=True)
class Option:
    """The declaration of one option."""

    kind: Kind
    applies_to: Use
    topic: Topic
    help: str
    default: Any = None
    default_help: str | None = None  # what happens without it, where the default does not say
    flags: tuple[str, ...] = ()  # as click takes them, where the name does not give them
    needs: str | None = None  # another option, without which it means nothing
    is_recorded: bool = True  # It says what an oracle is, and not where it goes.

    def field(self) -> Any:
        """The field of Options that holds this option's value."""
        return dataclasses.field(default=self.default, metadata={"option": self})


@dataclass(frozen=True)
class Options:
    """The checked options of one build. SQL may give them by position, so a new one goes last."""

    name: str = Option(
        _NAME, Use.ALL_BUILDS, Topic.ORACLE, "The oracle's name.", default="ado", is_recorded=False
    ).field()
    source: str | None = Option(
        _COLUMN, Use.EDGE_READERS, Topic.EDGES, "One end of each edge.", default_help="found by name"
    ).field()
    target: str | None = Option(
        _COLUMN, Use.EDGE_READERS, Topic.EDGES, "The other end.", default_help="found by name"
    ).field()
    weight: str | None = Option(
        _COLUMN, Use.EDGE_READERS, Topic.EDGES, "Each edge's length.", default_help="found by name"
    ).field()
    weighted: bool = Option(
        _FLAG,
        Use.EDGE_READERS,
        Topic.EDGES,
        "--unweighted counts hops.",
        default=True,
        flags=("--weighted/--unweighted", " /--no-weighted"),
    ).field()
    method: str | None = Option(
        Kind(placeholder="METHOD"),
        Use.ALL_BUILDS,
        Topic.ORACLE,
        "One of the methods below.",
        default_help="by the graph",
    ).field()
    stretch: float | None = Option(
        _STRETCH,
        Use.ALL_BUILDS,
        Topic.ORACLE,
        "No answer is more than this many times the true distance; 1 is exact.",
        default_help="3, or 1 if cheap",
    ).field()
    k: int | None = Option(
        _whole_number(1, MAX_K),
        Use.ALL_BUILDS,
        Topic.PAPERS,
        "The papers' parameter, instead of --stretch.",
        flags=("--k", "-k"),
    ).field()
    seed: int = Option(
        _whole_number(0),
        Use.ALL_BUILDS,
        Topic.PAPERS,
        "The same edges and seed give the same answers.",
        default=0,
    ).field()
    overwrite: bool = Option(
        _FLAG,
        Use.ALL_BUILDS,
        Topic.ORACLE,
        "Replace an oracle of the same name.",
        default=False,
        is_recorded=False,
    ).field()
    vertices: Table = Option(
        _IDS, Use.EDGE_READERS, Topic.EDGES, "A one-column table or file of ids, for vertices with no edge."
    ).field()
    trees: int | None = Option(
        _whole_number(1, 1000),
        Use.ALL_BUILDS,
        Topic.PAPERS,
        "How many trees to take the best of.",
        default_help="by the method",
    ).field()
    construction: str | None = Option(
        _WORD,
        Use.ALL_BUILDS,
        Topic.PAPERS,
        "Which of a paper's constructions to use.",
        default_help="the method's first",
    ).field()
    sources: Table = Option(
        _IDS,
        Use.LOCAL_BUILDS,
        Topic.PAPERS,
        "A one-column table or file of ids: answer only pairs with an end in it.",
    ).field()
    restriction: str | None = Option(
        _WORD, Use.LOCAL_BUILDS, Topic.PAPERS, "How --sources makes the oracle smaller.", needs="sources"
    ).field()
    deterministic: bool = Option(
        _FLAG, Use.ALL_BUILDS, Topic.PAPERS, "Choose centres by hitting sets, not at random.", default=False
    ).field()
    sampling: str | None = Option(
        _WORD, Use.ALL_BUILDS, Topic.PAPERS, "With bounded, the size of the largest label is limited too."
    ).field()
    spanner: float | None = Option(
        _STRETCH,
        Use.LOCAL_BUILDS,
        Topic.PAPERS,
        "Build on a spanner of this stretch; the promise is the product.",
    ).field()
    spanner_method: str | None = Option(
        _WORD,
        Use.LOCAL_BUILDS,
        Topic.PAPERS,
        "How the spanner is built.",
        default_help="the first",
        needs="spanner",
    ).field()
    matrix: bool | None = Option(
        _FLAG,
        Use.EDGES | Use.MATRIX | Use.GRAPH_FUNCTIONS,
        Topic.EDGES,
        "Whether INPUT is a distance matrix.",
        default_help="detected",
        flags=("--matrix/--no-matrix",),
    ).field()
    # None is undirected too, but warns if the edges look one-way.
    directed: bool | None = Option(
        _FLAG,
        Use.EDGES | Use.MAP | Use.GRAPH_FUNCTIONS,
        Topic.EDGES,
        "Edges are one-way; answers are exact.",
        default_help="undirected, but for a map",
        flags=("--directed/--undirected", " /--no-directed"),
    ).field()
    reverse_weight: str | None = Option(
        _COLUMN,
        Use.EDGE_READERS,
        Topic.EDGES,
        "The length from target to source; negative for no such direction.",
        default_help="reverse_cost, if there",
    ).field()
    max_memory: float | None = Option(
        Kind(checks.byte_count, placeholder="SIZE"),
        Use.ALL_BUILDS,
        Topic.ORACLE,
        "Stop rather than exceed it, as in 4GB.",
        default_help="80% of RAM",
    ).field()
    oneway: str | bool | None = Option(
        Kind(checks.direction_column, placeholder="COLUMN"),
        Use.EDGE_READERS,
        Topic.EDGES,
        "Which way each edge goes; implies --directed.",
        default_help="found by name",
    ).field()
    vertex_label: str | None = Option(
        Kind(checks.column_name, placeholder="ATTRIBUTE"),
        Use.EDGES | Use.MATRIX | Use.GRAPH_FUNCTIONS,
        Topic.EDGES,
        "In a graph file, the vertices' attribute to take as their ids.",
    ).field()
    profile: str | None = Option(
        Kind(names_input=True),
        Use.MAP,
        Topic.ROUTES,
        "For an OpenStreetMap file: car, bike, foot, or a file or table of rules.",
        default_help="car",
    ).field()
    coordinates: Table = Option(
        _POINTS, Use.EDGES, Topic.ROUTES, "A table or file of the vertices' id, lon and lat."
    ).field()
    edge_id: str | None = Option(
        _COLUMN, Use.EDGES, Topic.ROUTES, "What routes report as each edge's id."
    ).field()
    along: str | None = Option(
        _COLUMN, Use.EDGES, Topic.ROUTES, "A second length, to sum along the best route."
    ).field()
    levels: int | None = Option(
        _whole_number(1, MAX_K),
        Use.ALL_BUILDS,
        Topic.PAPERS,
        "At stretch 3, fewer give quicker lookups and a slower build.",
    ).field()
    compact: bool | None = Option(
        _FLAG,
        Use.LOCAL_BUILDS,
        Topic.ORACLE,
        "Labels in a fraction of the memory, for slower lookups.",
        default_help="by their size",
        flags=("--compact/--no-compact",),
    ).field()

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> Self:
        """Check each value that a user gave; `methods.parse_options` adds what depends on the method.

        None means the default.

        >>> Options.parse({"stretch": 4.5}).odd_stretch_k()
        2
        """
        values = {}
        for name, value in given.items():
            if name not in OPTIONS:
                raise not_one_of("option", name, OPTIONS)
            if value is not None:
                values[name] = OPTIONS[name].kind.check(name, value)
        if values.get("oneway"):
            values.setdefault("directed", True)
        options = cls(**values)
        options._check_together()
        return options

    def _check_together(self) -> None:
        if self.stretch is not None and self.k is not None:
            raise AdoError("stretch and k say the same thing. Give one of them.")
        for name, option in OPTIONS.items():
            if option.needs and self.is_set(name) and not self.is_set(option.needs):
                raise AdoError(f"{name} means nothing without {option.needs}. Give both, or neither.")
        if self.weight is not None and not self.weighted:
            raise AdoError(
                "weight names a column, but weighted is false, which counts hops. Give one of them."
            )

    def is_set(self, name: str) -> bool:
        """Whether an option has another value than its default."""
        value, default = getattr(self, name), OPTIONS[name].default
        return value is not None if default is None else value != default

    def asks_for(self, name: str) -> bool:
        """Whether an option is set, and does more than say no to what is otherwise detected or chosen."""
        return self.is_set(name) and not (OPTIONS[name].default is None and getattr(self, name) is False)

    def misplaced(self, use: Use) -> list[str]:
        """The options that ask for something, and do not apply to this use.

        >>> Options(directed=False, weighted=False, along="km", stretch=3).misplaced(Use.MATRIX)
        ['weighted', 'along']
        """
        return list(filter(self.asks_for, options_outside(use)))

    def odd_stretch_k(self) -> int | None:
        """For a method with stretch 2k - 1: the largest k that keeps the promise, if one was asked for."""
        return self.k if self.stretch is None else min(int((self.stretch + 1) // 2), MAX_K)


OPTIONS: dict[str, Option] = {field.name: field.metadata["option"] for field in dataclasses.fields(Options)}
TABLE_OPTIONS = [name for name, option in OPTIONS.items() if option.kind.is_table]
INPUT_OPTIONS = [name for name, option in OPTIONS.items() if option.kind.names_input]


def options_for(use: Use) -> list[str]:
    """The names of the options that apply to a use."""
    return [name for name, option in OPTIONS.items() if use in option.applies_to]


def options_outside(use: Use) -> list[str]:
    """The names of the options that a use refuses."""
    return [name for name, option in OPTIONS.items() if use not in option.applies_to]
