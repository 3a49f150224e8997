"""The command line, run in this process."""

from click.testing import CliRunner

from ado_duck.cli import main


def run(*arguments, code=0, stdin=None):
    result = CliRunner().invoke(
        main, [str(argument) for argument in arguments], stdin, catch_exceptions=False
    )
    assert result.exit_code == code, result.output
    return result
