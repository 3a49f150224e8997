"""Run a method, on a spanner and for some sources where the options say so."""

import dataclasses
import importlib

from ado_duck.errors import too_large
from ado_duck.graph.graph import Graph, check_size, graph_bytes
from ado_duck.job import Job, TooLarge
from ado_duck.options import Options
from ado_duck.oracles.shape import Built


def run(graph: Graph, options: Options, job: Job) -> Built:
    """`options.sources`, if given, holds vertex numbers."""
    check_size(len(graph.ids), len(graph.weights), job.memory)
    job.reserved = graph_bytes(len(graph.ids), len(graph.weights))
    try:
        return _run(graph, options, job)
    except TooLarge as error:
        advice = "use fewer trees" if options.method == "frt" else "use a higher stretch"
        raise too_large(
            f"Method {options.method!r} needs more than", error.size, job.memory, advice
        ) from None


def _run(graph: Graph, options: Options, job: Job) -> Built:
    if options.spanner is not None:
        thinned, stretch = spanner_of(graph, options, job)
        built = _run(thinned, dataclasses.replace(options, spanner=None), job)
        return built._replace(stretch=built.stretch and round(built.stretch * stretch, 13))

    method = importlib.import_module(f"ado_duck.oracles.{options.method}")
    if options.sources is None:
        return method.build(graph, options, job)

    from ado_duck.oracles.restricted import build_restricted

    return build_restricted(graph, options, lambda inner: method.build(graph, inner, job))


def spanner_of(graph: Graph, options: Options, job: Job) -> tuple[Graph, int]:
    """The sparsest kind of spanner that keeps `options.spanner`, and the stretch that it keeps."""
    from ado_duck.algorithms.spanners import spanner_edges

    k = Options(stretch=options.spanner).odd_stretch_k() or 1
    seed = 0 if options.deterministic else options.seed
    kept = spanner_edges(graph, k, options.spanner_method or "baswana_sen", seed, job)
    edges = {name: getattr(graph, name)[kept] for name in ("sources", "targets", "weights")}
    return dataclasses.replace(graph, **edges), 2 * k - 1
