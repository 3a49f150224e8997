"""Each way to install runs the main job from outside the checkout."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.checkout import CHECKOUT
from tests.support.databases import SHELL, shell
from tests.support.pages import FIRST_PAGES, assert_as_shown, steps

pytestmark = pytest.mark.packaging


def run(*command, cwd=None, env=None):
    result = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    return result


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "build", "--sdist", "--wheel", "--outdir", folder / "dist", CHECKOUT)
    run(sys.executable, "-m", "venv", folder)
    return folder


@pytest.mark.parametrize("kind", ["*.whl", "*.tar.gz", "git"])
def test_an_installed_package_runs_the_main_job(environment, tmp_path, kind):
    package = f"git+{CHECKOUT.as_uri()}" if kind == "git" else next((environment / "dist").glob(kind))
    run(environment / "bin/pip", "uninstall", "--yes", "ado_duck")
    run(environment / "bin/pip", "install", "--no-compile", package, cwd=tmp_path)
    (tmp_path / "edges.csv").write_text("source,target,weight\n1,2,3\n2,3,4\n")
    job = "CREATE TABLE edges AS FROM 'edges.csv'; CALL ado_build('edges'); SELECT ado_distance(1, 3)"
    assert run(environment / "bin/ado-duck", "sql", "a.duckdb", job, cwd=tmp_path).stdout.endswith("\n7.0\n")
    assert shell(tmp_path / "a.duckdb", "SELECT ado_distance(1, 3)") == [("7.0",)]
    asked = "SELECT ado_distance(1, i) FROM range(3, 4) _(i); SELECT bytes > 0 FROM ado_extension()"
    command = [
        environment / "bin/ado-duck",
        "shell",
        "--duckdb",
        SHELL,
        "a.duckdb",
        "--",
        "-csv",
        "-noheader",
    ]
    assert run(*command, "-c", asked, cwd=tmp_path).stdout.split() == ["7.0", "true"]


def test_a_wheel_with_the_extension_names_its_platform(environment):
    [wheel] = (environment / "dist").glob("*.whl")
    assert "-py3-none-" in wheel.name
    assert not wheel.name.endswith("-any.whl")


def test_without_a_compiler_all_but_the_extension_works(environment, tmp_path):
    [sdist] = (environment / "dist").glob("*.tar.gz")
    program = environment / "bin/ado-duck"
    run(environment / "bin/pip", "uninstall", "--yes", "ado_duck")
    without = os.environ | {"CC": "no-such-cc"}
    run(environment / "bin/pip", "install", "--no-compile", "--no-cache-dir", sdist, env=without)
    refused = subprocess.run(
        [program, "extension"], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert (refused.returncode, refused.stdout) == (1, "")
    assert "there is no C compiler 'no-such-cc'" in refused.stderr
    (tmp_path / "edges.csv").write_text("source,target,weight\n1,2,3\n2,3,4\n")
    run(program, "build", "a.duckdb", "edges.csv", cwd=tmp_path)
    asked = ["--", "-csv", "-noheader", "-c", "SELECT ado_distance(1, 3)"]
    assert run(program, "shell", "--duckdb", SHELL, "a.duckdb", *asked, cwd=tmp_path).stdout == "7.0\n"


def test_the_first_pages_run_from_a_fresh_clone_with_their_own_install(tmp_path):
    run("git", "clone", "--quiet", CHECKOUT, tmp_path)
    [install, *readme], [same_install, *tutorial] = map(steps, FIRST_PAGES)
    assert install == same_install
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    env["PATH"] = f"{Path(sys.base_prefix) / 'bin'}{os.pathsep}{env['PATH']}"  # its python3 is new enough
    assert_as_shown([install, *readme, *tutorial], tmp_path, env)
