"""The macros and views that are stored with an oracle."""

from ado_duck.db import catalog, id_types, sql
from ado_duck.db.sql import identifier
from ado_duck.oracles.loaded import Loaded

_LABEL_SHAPES = ("hub_labels", "pivot_labels")


def statements(database: str, oracle: Loaded) -> list[str]:
    info = oracle.info
    shape, id_type, is_restricted = info["shape"], info["id_type"], info["sources"] is not None
    schema = identifier(catalog.schema_of(info["name"]))
    u, v = id_types.as_id("u", id_type), id_types.as_id("v", id_type)
    values = {
        "main": identifier(database, "main"),
        "database": identifier(database),
        "schema": schema,
        "name": info["name"],
        "build_id": info["build_id"],
        "pair": sql.render("pair", schema=schema, u=u, v=v),
        "sources": f"{schema}.sources" if is_restricted else sql.render("sources/everyone", schema=schema),
        **oracle.shape.sql_values,
    }

    def guarded(query: str) -> str:
        return f"CASE WHEN {catalog.guard(info['name'], info['build_id'])} THEN ({query}) END"

    query = sql.render(f"{shape}/distance", **values)
    if is_restricted:
        inner = sql.render(f"{shape}/distance", **values | {"pair": sql.render("sources/pair")})
        query = sql.render("sources/distance", inner=inner, **values)
    keys = ", ".join(id_types.as_key(argument, id_type) for argument in "uv")
    distance = f"_ado_route('{info['build_id']}', {keys}, {guarded(query)})"

    if shape in _LABEL_SHAPES:
        label = guarded(sql.render(f"{shape}/label", vertex=sql.render("vertex", v=v, **values), **values))
    else:
        label = sql.render("no_label", method=info["method"])
    result = [
        sql.render("functions", distance=distance, label=label, **values),
        sql.render("label_distance", scope="", place=f"{values['main']}."),
    ]
    if values.get("has_cover"):
        result.append(
            sql.render(
                "pivot_labels/cover", tree=guarded(sql.render("pivot_labels/tree", **values)), **values
            )
        )
    return result
