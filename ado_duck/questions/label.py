"""<name>_label: a vertex's label as a value, for ado_label_distance (sql/labels.sql)."""

from typing import TYPE_CHECKING

from ado_duck.questions import needs
from ado_duck.questions.declarations import RowQuestion

if TYPE_CHECKING:
    from ado_duck.questions.stored_sql import StoredSql


class _Label(RowQuestion):
    name = "label"
    summary = "The label of v, for ado_label_distance, if the method has labels."
    since_format = 1
    needs = (needs.labels,)
    parameters = "v"

    def stored_query(self, stored: "StoredSql") -> str:
        return stored.layout.label(stored)


LABEL = _Label()
