"""<name>_path: the ids on a pair's path."""

from typing import TYPE_CHECKING, Any

import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.questions import needs
from ado_duck.questions.declarations import Hook, PairQuestion

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded
    from ado_duck.questions.stored_sql import StoredSql


class _Path(PairQuestion):
    name = "path"
    summary = "The ids on a path from u to v, if the method has paths."
    since_format = 2
    needs = (needs.paths,)
    reads = ("edges",)
    result = "{id_type}[]"
    is_cast = True
    hook = Hook("0_ado_route_path", "BIGINT[]")
    text_hook = Hook("0_ado_route_text_path", "VARCHAR[]")

    def stored_query(self, stored: "StoredSql") -> str:
        return stored.over_path(stored.render("paths:ids"))

    def answers(self, oracle: "Loaded", sources: Array, targets: Array) -> pa.Array:
        from ado_duck.questions.answers.paths import paths_between

        return paths_between(oracle, sources, targets)

    def as_column(self, answers: pa.Array) -> pa.Array:
        return answers

    def as_python(self, oracle: "Loaded", answers: pa.Array, shape: tuple[int, ...]) -> Any:
        from ado_duck.inputs.keys import ids_of

        paths = [ids_of(path.values, oracle.info["id_type"]) if path.is_valid else None for path in answers]
        return paths if shape else paths[0]


PATH = _Path()
