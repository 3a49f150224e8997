"""Run a method, on a spanner and for some sources where the options say so."""

import dataclasses
from pkgutil import resolve_name

from ado_duck.core.arrays import Array
from ado_duck.core.execution.job import Job, TooLarge
from ado_duck.core.graphs.graph import Graph, graph_bytes
from ado_duck.errors import NoRoom, too_large, warn
from ado_duck.inputs.matrices import DistanceMatrix
from ado_duck.inputs.matrices.graphs import complete_graph
from ado_duck.methods import METHODS, method_of
from ado_duck.methods.restricting import build_restricted
from ado_duck.options import Options
from ado_duck.shapes.shape import Built, Shape


def run_method(graph: Graph, options: Options, job: Job) -> Built:
    """Build an oracle of a graph. `options.sources`, if given, holds vertex numbers.

    Where any exact method would do and labels do not fit, the method of last resort answers.
    """
    _reserve(graph, job)
    try:
        return _as_asked(graph, options, job)
    except NoRoom as error:
        if not _is_left_to_us(options) or not (graph.directed or options.odd_stretch_k() == 1):
            raise
        lack = str(error).partition(". ")[0]
    name = next(name for name, method in METHODS.items() if method.is_last_resort)
    built = _as_asked(graph, dataclasses.replace(options, method=name), job)
    warn(
        f"{lack}. So the oracle has no labels, and method {name!r} answers: exactly, but more slowly, above all in "
        f"the stock shell. Raise max_memory for labels, or set method to {name!r} to silence this."
    )
    return built._replace(method=name)


def _as_asked(graph: Graph, options: Options, job: Job) -> Built:
    try:
        return _auto_built(graph, options, job) or _run(graph, options, job)
    except TooLarge as error:
        method = method_of(options)
        need = f"Method {method.name!r} needs more than"
        raise too_large(need, error.size, job.memory, method.to_shrink) from None


def build_from_matrix(matrix: DistanceMatrix, options: Options, job: Job) -> tuple[Graph, Built]:
    """Build an oracle of a matrix: in the method's own way if it has one, and else on the complete graph."""
    builder = method_of(options).matrix_builder
    if builder is not None and (result := resolve_name(builder)(matrix, options, job)):
        return result
    graph = complete_graph(matrix, job.memory)
    return graph, run_method(graph, options, job)


def update(
    method: str, before: Shape, graph: Graph, numbers: Array, options: Options, job: Job
) -> Built | None:
    """Build from the oracle of an earlier graph, or return None if its method cannot.

    `numbers` has the old number of each vertex, or -1.
    """
    updater = METHODS[method].updater
    if updater is None or options.spanner is not None:
        return None
    _reserve(graph, job)
    built = resolve_name(updater)(before, graph, numbers, options, job)
    return built and built._replace(method=method)


def _reserve(graph: Graph, job: Job) -> None:
    """Count the graph itself against the job's memory."""
    job.reserve(graph_bytes(len(graph.ids), len(graph.weights)))
    if job.reserved > job.memory:
        raise too_large("The graph alone needs about", job.reserved, job.memory)


def _is_left_to_us(options: Options) -> bool:
    """Whether any exact method would do."""
    is_plain = not options.method and options.sources is None and not options.spanner
    return is_plain and (options.odd_stretch_k() or 1) == 1


def _auto_built(graph: Graph, options: Options, job: Job) -> Built | None:
    """The oracle of a method that finds the graph to suit it, if no method is named and one does."""
    if not _is_left_to_us(options):
        return None
    for method in METHODS.values():
        if method.auto_builder is not None and (
            built := resolve_name(method.auto_builder)(graph, options, job)
        ):
            return built._replace(method=method.name)
    return None


def _run(graph: Graph, options: Options, job: Job) -> Built:
    if options.spanner is not None:
        from ado_duck.methods.spanners.constructions import spanner_of

        thinned, stretch = spanner_of(graph, options, job)
        built = _run(thinned, dataclasses.replace(options, spanner=None), job)
        return built._replace(stretch=built.stretch and round(built.stretch * stretch, 13))

    build = resolve_name(method_of(options).builder)
    if options.sources is None:
        return build(graph, options, job)
    return build_restricted(graph, options, lambda inner: build(graph, inner, job))
