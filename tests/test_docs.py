"""The README and the tutorial run as they stand, and print what they show. No link in the docs is dead."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from tests.support.checkout import CHECKOUT, EXAMPLES
from tests.support.pages import FIRST_PAGES, assert_as_shown, printed_by, steps, without_timing

INSTALLED = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def prose(page):
    return re.sub(r"(?ms)^```.*?^```$", "", page.read_text(encoding="utf-8"))


def anchors(page):
    """Those that GitHub gives to the headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.quick
def test_every_link_leads_to_a_file_and_a_heading():
    dead = []
    for page in [CHECKOUT / "README.md", *CHECKOUT.glob("docs/**/*.md")]:
        for link in re.findall(r'(?:\]\(|src=")(?!https:)([^)"]+)', prose(page)):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                dead.append(f"{page.relative_to(CHECKOUT)}: {link}")
    assert dead == []


@pytest.mark.sql
@pytest.mark.parametrize("page", FIRST_PAGES)
def test_a_page_prints_what_it_shows(page, tmp_path):
    """All but the first step, which installs. tests/test_packaging.py runs that too."""
    install, *rest = steps(page)
    assert "pip install" in install.command
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    assert_as_shown(rest, tmp_path, INSTALLED)
    for picture in re.findall(r"\S+\.png", "".join(step.command for step in rest)):
        assert next(tmp_path.rglob(picture)).read_bytes().startswith(b"\x89PNG")


@pytest.mark.endurance
def test_the_demo_does_the_job_of_the_tutorial(tmp_path):
    [printed] = printed_by([f"sh '{EXAMPLES / 'demo.sh'}'"], tmp_path, INSTALLED)
    results = re.sub(r"(?m)^#.*\n", "", printed)
    shown = "".join(step.output for step in steps("docs/tutorial.md"))
    assert "mean_delay" in results
    assert without_timing(results) in without_timing(shown)
    assert {path.name for path in tmp_path.glob("*.png")} == {"usual.png", "closed.png"}
