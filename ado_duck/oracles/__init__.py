"""The methods and the shapes they end in. They are imported on demand, because numba is slow to import."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ado_duck.graph.graph import Graph
    from ado_duck.job import Job
    from ado_duck.options import Options
    from ado_duck.oracles.shape import Built, Shape

_SHAPES = {
    "hub_labels": ("labels", "HubLabels"),
    "pivot_labels": ("labels", "PivotLabels"),
    "matrix": ("matrix", "Matrix"),
    "forest": ("forest", "Forest"),
}


def run_method(graph: "Graph", options: "Options", job: "Job") -> "Built":
    return importlib.import_module(f"{__name__}.{options.method}").build(graph, options, job)


def shape_class(name: str) -> "type[Shape]":
    module, class_name = _SHAPES[name]
    return getattr(importlib.import_module(f"{__name__}.{module}"), class_name)
