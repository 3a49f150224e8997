"""Each way to install runs the main job from outside the checkout."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.databases import shell

pytestmark = pytest.mark.packaging
CHECKOUT = Path(__file__).parent.parent


def run(*command, cwd=None):
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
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
    run(environment / "bin/pip", "install", package, cwd=tmp_path)
    (tmp_path / "edges.csv").write_text("source,target,weight\n1,2,3\n2,3,4\n")
    job = "CREATE TABLE edges AS FROM 'edges.csv'; CALL ado_build('edges'); SELECT ado_distance(1, 3)"
    assert run(environment / "bin/ado-duck", "sql", "a.duckdb", job, cwd=tmp_path).stdout.endswith("\n7.0\n")
    assert shell(tmp_path / "a.duckdb", "SELECT ado_distance(1, 3)") == [("7.0",)]
