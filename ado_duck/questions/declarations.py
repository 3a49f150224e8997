"""The kinds of question: about one vertex, a pair, one or two points, or two sets."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

import pyarrow as pa

from ado_duck.checks import MAX_METRES
from ado_duck.core import id_types
from ado_duck.core.arrays import Array
from ado_duck.oracles.info import Info
from ado_duck.questions import arguments, results
from ado_duck.questions.needs import Need, refusal, require

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded
    from ado_duck.questions.stored_sql import StoredSql

SCALAR, TABLE = "MACRO", "MACRO TABLE"  # the kinds of macro, as DROP names them


class Hook(NamedTuple):
    """The macro by which a stored macro chooses its engine.

    The stored one just gives the portable query. A registered connection shadows it with a call to Python.
    """

    name: str  # It is part of the stored format.
    result: str  # the SQL type that Python returns


class Question(ABC):
    """The declaration of the macro <oracle>_<name>, and of the answers behind it."""

    name: ClassVar[str]
    summary: ClassVar[str]  # for the macro's comment
    since_format: ClassVar[int]  # the first version whose oracles have the macro
    macro_kinds: ClassVar[tuple[str, ...]] = (SCALAR,)
    needs: ClassVar[tuple[Need, ...]] = ()

    @property
    def gives_way(self) -> bool:
        """Whether a user's function of the same name stays. Oracles did not claim this name from the start."""
        return self.since_format > 2

    def refusal(self, info: Info) -> str | None:
        """Why an oracle cannot answer the question, if it cannot."""
        return refusal(info, *self.needs)

    def check(self, info: Info) -> None:
        """Raise an error if an oracle cannot answer the question."""
        require(info, *self.needs)


class RowQuestion(Question):
    """A question that each row of a query asks for itself."""

    parameters: ClassVar[str]  # of the macro
    template: ClassVar[str] = "macros:scalar"  # that creates the macro around its answer
    result: ClassVar[str | None] = None  # the answer's SQL type, in which {id_type} is that of the ids

    @abstractmethod
    def stored_query(self, stored: "StoredSql") -> str:
        """The portable query, which needs no Python."""


class CompiledQuestion(RowQuestion):
    """A question of each row that a registered connection answers by kernels."""

    hook: ClassVar[Hook]
    text_hook: ClassVar[Hook | None] = None  # for ids that travel as text, if the result holds ids
    hook_parameters: ClassVar[tuple[str, ...]]
    is_cast: ClassVar[bool] = False  # The two engines' answers have other types than `result`.
    reads: ClassVar[tuple[str, ...]] = ()  # those of the LATER_TABLES that its kernels need

    def hook_for(self, id_type: str) -> Hook:
        """The hook that an oracle with such ids calls."""
        return self.hook if id_types.has_integer_keys(id_type) else self.text_hook or self.hook

    @abstractmethod
    def hook_arguments(self, id_type: str) -> list[str]:
        """The SQL for each of `hook_parameters`, in terms of the macro's parameters."""

    @abstractmethod
    def in_sql(self, oracle: "Loaded", *columns: pa.Array) -> pa.Array:
        """The answers for a batch of rows, given a column for each of `hook_parameters`."""


class PairQuestion(CompiledQuestion):
    """A question about two vertex ids. Unless a subclass says otherwise, the answer is a number."""

    parameters = "u, v"
    hook_parameters = ("_ado_from", "_ado_to")
    result = "DOUBLE"

    @abstractmethod
    def answers(self, oracle: "Loaded", sources: Array, targets: Array) -> Any:
        """The answer for each pair of vertex numbers, of which -1 is unknown. NaN stands for NULL."""

    def as_column(self, answers: Any) -> pa.Array:
        """The answers as SQL gets them."""
        return results.with_nulls(answers)

    def as_python(self, oracle: "Loaded", answers: Any, shape: tuple[int, ...]) -> Any:
        """The answers as Python gets them, for ids that broadcast to this shape."""
        return results.shaped(answers, shape)

    def hook_arguments(self, id_type: str) -> list[str]:
        return [id_types.as_key(argument, id_type) for argument in "uv"]

    def in_sql(self, oracle: "Loaded", *columns: pa.Array) -> pa.Array:
        return self.as_column(self.answers(oracle, *map(oracle.numbers, columns)))

    def in_python(self, oracle: "Loaded", u: Any, v: Any) -> Any:
        """The answer for two ids, or for arrays of them."""
        self.check(oracle.info)
        sources, targets, shape = arguments.pairs(oracle, u, v)
        return self.as_python(oracle, self.answers(oracle, sources, targets), shape)


class PointQuestion(CompiledQuestion):
    """A question about longitudes and latitudes, and how far from the network they may be."""

    degrees: ClassVar[tuple[str, ...]]  # the names of those parameters
    is_cast = True

    def __init_subclass__(cls) -> None:
        cls.parameters = f"{', '.join(cls.degrees)}, max_metres := {MAX_METRES}"
        cls.hook_parameters = (*(f"_ado_{name}" for name in cls.degrees), "_ado_most")

    @abstractmethod
    def answers(self, oracle: "Loaded", degrees: list[Array], max_metres: Array) -> Any:
        """The answer for each row of `degrees`, in which NaN is missing."""

    @abstractmethod
    def as_column(self, oracle: "Loaded", answers: Any) -> pa.Array:
        """The answers as SQL gets them."""

    @abstractmethod
    def as_python(self, oracle: "Loaded", answers: Any, shape: tuple[int, ...]) -> dict[str, Any]:
        """The answers' fields as Python gets them, for degrees that broadcast to this shape."""

    def hook_arguments(self, id_type: str) -> list[str]:
        return [f"CAST({name} AS DOUBLE)" for name in (*self.degrees, "max_metres")]

    def in_sql(self, oracle: "Loaded", *columns: pa.Array) -> pa.Array:
        *degrees, max_metres = columns
        answers = self.answers(oracle, list(map(arguments.floats, degrees)), arguments.limits(max_metres))
        return self.as_column(oracle, answers)

    def in_python(self, oracle: "Loaded", given: tuple[Any, ...], max_metres: float) -> dict[str, Any]:
        """The answer for numbers, or for arrays of them."""
        self.check(oracle.info)
        degrees, limits, shape = arguments.points(given, max_metres)
        return self.as_python(oracle, self.answers(oracle, degrees, limits), shape)


class SetQuestion(Question):
    """A question about two sets of ids or points, which sql/sets.sql has the sections <name> and <name>_limits for."""

    since_format = 2
    macro_kinds = (TABLE,)
    limit: ClassVar[Literal["none", "count", "radius"]]  # by which it keeps only some pairs
    limit_parameter: ClassVar[str | None] = None  # of the macro, after the two sets
    compiled_section: ClassVar[str]  # of sql/sets.sql, which ends the query on a registered connection
    # Targets in a block. DuckDB asks for 2,048 sources at a time, and the answers to those must fit in memory.
    block_width: ClassVar[int]
