"""The flags of `ado-duck build` and its help, from the declarations of the options and the methods."""

from typing import Any

import click

from ado_duck.methods import METHODS, choices_of, takers_of
from ado_duck.options import OPTIONS, Option, Topic

# The flags that are no options of ado_build, and the heading of each.
_OTHER_TOPICS = {"no_oneway": Topic.EDGES}
_MOST_NAMED = 4  # methods, in the help of an option that only they take


class BuildCommand(click.Command):
    """A command with a flag for each option of a build, which its help lists by topic."""

    def __init__(self, name: str, params: list[click.Parameter], **settings: Any) -> None:
        flags = [_flag(*declared) for declared in OPTIONS.items()]
        super().__init__(name, params=[*flags, *params], **settings)

    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        """Write a section for each topic. The papers' methods come last, with the options that only they need."""
        all_flags = [one for one in self.get_params(context) if isinstance(one, click.Option)]
        for topic in Topic:
            flags = [one for one in all_flags if _topic_of(str(one.name)) is topic]
            with formatter.section(topic.value):
                if topic is Topic.PAPERS:
                    formatter.write_dl(_methods(from_papers=True))
                    formatter.write_paragraph()
                formatter.write_dl(list(filter(None, (one.get_help_record(context) for one in flags))))
            if topic is Topic.ORACLE:
                with formatter.section("Methods"):
                    formatter.write_dl(_methods(from_papers=False))


def _topic_of(name: str) -> Topic:
    return OPTIONS[name].topic if name in OPTIONS else _OTHER_TOPICS.get(name, Topic.ORACLE)


def _methods(from_papers: bool) -> list[tuple[str, str]]:
    """The rows of the help that name methods and their promises."""
    return [
        (f"--method {name}", method.promise)
        for name, method in METHODS.items()
        if method.is_from_papers == from_papers
    ]


def _flag(name: str, option: Option) -> click.Option:
    settings: dict[str, Any] = {"default": option.default, "metavar": option.kind.placeholder}
    if choices_of(name):
        settings["type"] = click.Choice(choices_of(name), case_sensitive=False)
    elif option.kind.parsed_as is bool:
        settings["is_flag"] = True
    else:
        settings |= {"type": option.kind.parsed_as, "show_default": option.default is not None}
    return click.Option(option.flags or [f"--{name.replace('_', '-')}"], help=_help(name, option), **settings)


def _help(name: str, option: Option) -> str:
    sentences = [option.help]
    if 0 < len(takers_of(name)) <= _MOST_NAMED:
        sentences.append(f"For {', '.join(takers_of(name))}.")
    if option.default_help:
        sentences.append(f" [default: {option.default_help}]")
    return " ".join(sentences)
