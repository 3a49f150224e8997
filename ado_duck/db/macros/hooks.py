"""The hooks, by which a stored macro reaches the compiled engine where there is one.

The database stores each hook as a macro that just gives its last argument, the portable query. A registered
connection has a temporary macro of the same name, which DuckDB finds first, and which calls Python. DuckDB then
never binds the portable query. The stored names have the word route, as they had in every format.
"""

from collections.abc import Iterator, Sequence

from ado_duck.core import sql
from ado_duck.questions import QUESTIONS
from ado_duck.questions.declarations import CompiledQuestion, Hook


def row_hooks() -> Iterator[tuple[CompiledQuestion, Hook]]:
    """The hooks of all questions but those about sets, which share one (sql/sets.sql)."""
    for question in QUESTIONS.values():
        if isinstance(question, CompiledQuestion):
            yield from ((question, hook) for hook in (question.hook, question.text_hook) if hook)


def python_function(hook: Hook, token: str) -> str:
    """The name of the function that answers a hook on the connection with this token."""
    return f"{hook.name.removeprefix('0')}_{token}"


def stored_hooks(main: str) -> str:
    """The statements that give the schema `main` the hooks that it lacks."""
    hooks = [
        sql.render("hooks:stored", main=main, hook=hook.name, parameters=", ".join(question.hook_parameters))
        for question, hook in row_hooks()
    ]
    return "\n".join(
        [sql.render("hooks:stored_shared", main=main, signpost=sql.render("macros:signpost")), *hooks]
    )


def compiled_hooks(token: str) -> str:
    """The statements that shadow the stored hooks on a registered connection."""
    hooks = [
        sql.render(
            "hooks:compiled",
            hook=hook.name,
            parameters=", ".join(question.hook_parameters),
            call=python_call(question, hook, token),
        )
        for question, hook in row_hooks()
    ]
    shared = sql.render("hooks:compiled_shared", token=token, signpost=sql.render("macros:signpost"))
    return "\n".join([*hooks, shared])


def python_call(question: CompiledQuestion, hook: Hook, token: str) -> str:
    """The expression by which a hook's parameters go to Python."""
    return sql.render(
        "hooks:python_call",
        function=python_function(hook, token),
        token=token,
        tables=" ".join(question.reads),
        parameters=", ".join(question.hook_parameters),
    )


def through_hook(hook: Hook, build_id: str, arguments: Sequence[str], portable: str) -> str:
    """The expression by which a stored macro calls a hook."""
    call = f"{sql.identifier(hook.name)}('{build_id}', {', '.join(arguments)}, {portable})"
    return f"{sql.render('macros:signpost')}({call})"
