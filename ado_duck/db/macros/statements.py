"""The statements that create an oracle's macros and views, from the declarations of its shape and the questions."""

from collections.abc import Collection

from ado_duck.checks import MAX_METRES
from ado_duck.core import sql
from ado_duck.db.macros.hooks import stored_hooks, through_hook
from ado_duck.db.macros.set_arguments import set_argument
from ado_duck.oracles.loaded import Loaded
from ado_duck.questions import QUESTIONS, needs
from ado_duck.questions.declarations import CompiledQuestion, RowQuestion, SetQuestion
from ado_duck.questions.stored_sql import StoredSql
from ado_duck.shapes.layout import SetQuery


def macro_statements(database: str, oracle: Loaded, spared: Collection[str]) -> list[str]:
    """The statements for all questions but those in `spared`, whose names a user's functions have."""
    stored, main = StoredSql(database, oracle), sql.identifier(database, "main")
    # EXPORT DATABASE lists macros by age, or in a reopened file by name, and IMPORT needs the hooks first.
    statements = [stored_hooks(main), *stored.layout.create_views(stored)]
    statements.append(sql.render("labels:distance", scope="", place=f"{main}."))
    for question in QUESTIONS.values():
        if isinstance(question, SetQuestion):
            statements.append(_set_macro(question, stored))
        elif isinstance(question, RowQuestion) and question.name not in spared:
            statements.append(_row_macro(question, stored))
    return statements


def _row_macro(question: RowQuestion, stored: StoredSql) -> str:
    """A question that the oracle cannot answer gets a macro too, which says why."""
    if reason := question.refusal(stored.info):
        answer, is_cast = stored.render("macros:refusal", message=sql.literal(reason)), True
    else:
        answer, is_cast = stored.guarded(question.stored_query(stored)), False
        if isinstance(question, CompiledQuestion):
            id_type, is_cast = stored.info["id_type"], question.is_cast
            hook, arguments = question.hook_for(id_type), question.hook_arguments(id_type)
            answer = through_hook(hook, stored.info["build_id"], arguments, answer)
    if is_cast and question.result:
        answer = f"CAST({answer} AS {question.result.format(id_type=stored.info['id_type'])})"
    blanks = {"question": question.name, "parameters": question.parameters, "summary": question.summary}
    return stored.render(question.template, answer=answer, **blanks)


def _set_macro(question: SetQuestion, stored: StoredSql) -> str:
    no_points = needs.refusal(stored.info, *needs.POINTS)
    outward = SetQuery(question.limit, inward=False, has_points=not no_points)
    portable = sql.literal(_set_query(question, stored, outward))
    if stored.info["directed"]:
        inward = sql.literal(_set_query(question, stored, outward._replace(inward=True)))
        portable = stored.render("sets:by_direction", outward=portable, inward=inward)
    return stored.render(
        "sets:macro",
        question=question.name,
        words="" if no_points else " points",
        parameter=f", {question.limit_parameter}" if question.limit_parameter else "",
        max_metres=MAX_METRES,
        summary=question.summary,
        limits=stored.render(f"sets:{question.name}_limits"),
        portable=portable,
        from_ids=set_argument("from", "sources", stored.info["id_type"], no_points),
        to_ids=set_argument("to", "targets", stored.info["id_type"], no_points),
    )


def _set_query(question: SetQuestion, stored: StoredSql, query: SetQuery) -> str:
    """The portable query for one direction."""
    parts = {
        "between": stored.layout.between_sets(stored, query),
        "question": stored.render(f"sets:{question.name}"),
    }
    if not query.has_points:
        return stored.render("sets:portable", **parts)
    incident = stored.incident_edges("points:set_points")
    return stored.render("points:sets", incident=incident, leaving=int(query.inward), **parts)
