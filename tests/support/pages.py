"""The commands on a page of the docs, the output that it shows for them, and what they really print."""

import re
import subprocess
from typing import NamedTuple

from tests.support.checkout import CHECKOUT

FIRST_PAGES = ["README.md", "docs/tutorial.md"]
_END_OF_STEP = "--- end of step ---"


class Step(NamedTuple):
    """A block of `sh` or `python` as a shell command, and the block of `text` after it, if there is one."""

    command: str
    output: str


def blocks(page):
    """The language and the text of each fenced block."""
    return re.findall(r"(?ms)^```(\w*)\n(.*?)^```$", (CHECKOUT / page).read_text(encoding="utf-8"))


def steps(page):
    found = []
    for language, text in blocks(page):
        if language == "text":
            found[-1] = found[-1]._replace(output=text)
        else:
            assert language in ("sh", "python"), f"{page} has a block of {language!r}, which nothing runs"
            found.append(Step(text if language == "sh" else f"python - <<'END'\n{text}END\n", ""))
    return found


def printed_by(commands, folder, env):
    """The standard output of each command. One shell runs them all, as it would for a reader."""
    script = "".join(f"{command}\necho '{_END_OF_STEP}'\n" for command in commands)
    done = subprocess.run(
        ["bash", "-e", "-c", script],
        cwd=folder,
        env=env,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.split(f"{_END_OF_STEP}\n")[:-1]


def without_timing(output):
    """The time that a refresh took is the one thing that differs from run to run."""
    return re.sub(r"(?m)^seconds +[\d.]+$", "seconds", output)


def assert_as_shown(steps, folder, env):
    printed = printed_by([step.command for step in steps], folder, env)
    for step, output in zip(steps, printed, strict=True):
        assert without_timing(output) == without_timing(step.output), step.command
