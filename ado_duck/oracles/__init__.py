"""The methods and the shapes they end in. They are imported on demand, because numba is slow to import."""

import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ado_duck.graph.graph import Graph
    from ado_duck.job import Job
    from ado_duck.options import Options
    from ado_duck.oracles.shape import Built, Reader, Shape

SHAPES = {
    "hub_labels": ("labels", "HubLabels"),
    "pivot_labels": ("labels", "PivotLabels"),
    "matrix": ("matrix", "Matrix"),
    "forest": ("forest", "Forest"),
}


def run_method(graph: "Graph", options: "Options", job: "Job") -> "Built":
    from ado_duck.oracles.pipeline import run

    return run(graph, options, job)


def shape_reader(name: str) -> "Callable[[Reader, int], Shape]":
    module, class_name = SHAPES[name]
    return getattr(importlib.import_module(f"{__name__}.{module}"), class_name).from_tables
