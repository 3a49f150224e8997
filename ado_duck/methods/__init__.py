"""A folder for each paper or method. Each declares itself, and nothing else knows a method by name."""

import dataclasses
import importlib
from collections.abc import Mapping
from typing import Any

from ado_duck.checks import choice
from ado_duck.errors import AdoError
from ado_duck.methods import spanners
from ado_duck.methods.declarations import Choices, GraphFunction, Method
from ado_duck.options import Options

_FOLDERS = (
    "pruned",  # the default
    "cut",
    "search",
    "thorup_zwick",
    "baswana_kavitha",
    "ramsey",
    "frt",
    "spanners",
    "hopset",
)
_DECLARED = [one for folder in _FOLDERS for one in importlib.import_module(f"{__name__}.{folder}").DECLARED]

METHODS = {one.name: one for one in _DECLARED if isinstance(one, Method)}
GRAPH_FUNCTIONS = [one for one in _DECLARED if isinstance(one, GraphFunction)]
DEFAULT = next(iter(METHODS.values()))


def method_of(options: Options) -> Method:
    """The method that the options name, or the default."""
    return METHODS[options.method or DEFAULT.name]


def takers_of(option: str) -> list[str]:
    """The methods that take an option which not all do."""
    return [name for name, method in METHODS.items() if option in method.options]


def choices_of(option: str) -> Choices:
    """The words that an option may be, with any method; none if it is no such option."""
    if option in ("method", "spanner_method"):
        return tuple(METHODS) if option == "method" else spanners.CONSTRUCTIONS
    return tuple(dict.fromkeys(one for method in METHODS.values() for one in method.options.get(option, ())))


def parse_options(given: Mapping[str, Any]) -> Options:
    """Check what a user gave, also against what the method takes.

    >>> parse_options({"method": DEFAULT.name.upper(), "sources": "depots"}).restriction
    'hierarchy'
    """
    chosen = {
        option: choice(option, value, choices_of(option))
        for option, value in given.items()
        if value is not None and choices_of(option)
    }
    options = Options.parse({**given, **chosen})
    asked = [name for name in given if takers_of(name) and options.asks_for(name)]
    if options.method is None:
        options = dataclasses.replace(options, method=_implied_method(asked))
    method = method_of(options)
    for option in asked:
        _check_taken(method, option, getattr(options, option))
    method.check(options)
    if options.directed:
        _check_directed(method, options)
    if options.sources is not None and options.restriction is None:
        return dataclasses.replace(options, restriction=method.options["restriction"][0])
    return options


def _implied_method(asked: list[str]) -> str | None:
    """The method that a build might choose anyway, if one of these options is that method's alone."""
    for name, method in METHODS.items():
        if method.auto_builder is not None and any(takers_of(option) == [name] for option in asked):
            return name
    return None


def _check_taken(method: Method, option: str, value: Any) -> None:
    if option not in method.options:
        raise AdoError(
            f"Method {method.name!r} has no use for {option}, which is an option of: {', '.join(takers_of(option))}."
        )
    if method.options[option] and value not in method.options[option]:
        others = [name for name in takers_of(option) if value in METHODS[name].options[option]]
        raise AdoError(
            f"{option} {value!r} is for the methods {' and '.join(others)}. "
            f"Choose from: {', '.join(method.options[option])}."
        )


def _check_directed(method: Method, options: Options) -> None:
    promise = f"stretch {options.stretch:g}" if options.stretch else f"k = {options.k}"
    asked = {
        f"method {method.name!r}": not method.is_directed,
        promise: (options.stretch or options.k or 1) > 1,
        "a spanner": options.spanner is not None,
        "restriction 'nearest'": options.restriction == "nearest",
    }
    able = " or ".join(repr(name) for name, other in METHODS.items() if other.is_directed)
    for option in filter(asked.get, asked):
        raise AdoError(
            f"A directed oracle is exact, by method {able}, and cannot have {option}. Leave that out. With "
            "one-way edges no stretch saves space in the worst case (Thorup and Zwick, proposition 5.2)."
        )
