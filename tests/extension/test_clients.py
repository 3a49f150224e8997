"""What `ado-duck extension` prints, in clients other than Python."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner

from ado_duck.cli import main
from tests.support.databases import SHELL
from tests.support.extension_oracles import COMPILED, COPIED, DIFFERENCES

pytestmark = pytest.mark.sql


@pytest.fixture
def setup():
    result = CliRunner().invoke(main, ["extension"])
    assert "can then load native code" in result.stderr
    return result.stdout


def output_of(*command, env=None):
    result = subprocess.run(command, env=env, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    return result.stdout.split()


@pytest.mark.parametrize("version", ["this", "other"])
@pytest.mark.quick
def test_the_stock_shell(answered, setup, version):
    program = SHELL if version == "this" else os.environ.get("ADO_DUCK_OTHER_SHELL")
    if not program:
        pytest.skip("ADO_DUCK_OTHER_SHELL does not name the shell of another DuckDB version")
    options = ["-init", os.devnull, "-unsigned", "-readonly", "-csv", "-noheader"]
    assert output_of(program, *options, answered, f"{setup} {DIFFERENCES}; {COPIED}") == ["0", *COMPILED]


def test_node(request, setup):
    modules = os.environ.get("ADO_DUCK_NODE_MODULES")
    if not modules:
        pytest.skip("ADO_DUCK_NODE_MODULES does not name a folder with @duckdb/node-api")
    command = ["node", Path(__file__).with_name("ask.cjs"), request.getfixturevalue("answered"), setup]
    printed = output_of(*command, DIFFERENCES, COPIED, env=os.environ | {"NODE_PATH": modules})
    assert list(map(json.loads, printed)) == [[["0"]], [[name] for name in COMPILED]]


def test_a_missing_extension_is_explained(monkeypatch, tmp_path):
    monkeypatch.delenv("ADO_DUCK_EXTENSION", raising=False)
    monkeypatch.setattr("ado_duck.extension._FILE", tmp_path / "none")
    result = CliRunner().invoke(main, ["extension"])
    assert (result.exit_code, result.stdout) == (1, "")
    assert "It needs gcc or clang" in result.stderr
