"""Kernels are compiled once for each installation, and only those that a job uses."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ado_duck
from ado_duck.core.execution import job
from tests.support import every_kernel

_JOB = """
import ado_duck, pyarrow
edges = pyarrow.table({"u": [1, 2], "v": [2, 3]})
print(ado_duck.build(ado_duck.connect(), edges, method="thorup_zwick", stretch=1).distance(1, 3))
"""


@pytest.mark.endurance
def test_a_package_that_cannot_be_written_to_compiles_once(tmp_path):
    package = Path(ado_duck.__file__).parent
    shutil.copytree(package, tmp_path / "ado_duck", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(package.parent / "sql", tmp_path / "sql")
    (tmp_path / "ado_duck/core/execution/__pycache__").touch()  # unlike permissions, this stops root too
    env = os.environ | {
        "XDG_CACHE_HOME": str(tmp_path / "cache"),
        "HOME": str(tmp_path),
        "NUMBA_CACHE_DIR": "",
    }

    first, second = (
        subprocess.run(
            [sys.executable, "-c", _JOB], cwd=tmp_path, env=env, capture_output=True, text=True, check=True
        )
        for _ in range(2)
    )
    assert first.stdout == second.stdout == "2.0\n"
    assert first.stderr.count("compiling") == 1
    assert second.stderr == ""
    compiled = {path.name.split(".")[0] for path in tmp_path.rglob("*.nbi")}
    assert "clusters" in compiled
    assert "contraction" not in compiled


def run(*arguments, cwd=None, **env):
    root = str(Path(ado_duck.__file__).parent.parent)
    env = os.environ | {"PYTHONPATH": root} | env
    done = subprocess.run([sys.executable, *arguments], cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


@pytest.mark.endurance
def test_without_the_compiler_all_answers_and_checksums_are_the_same():
    plain = run(every_kernel.__file__, NUMBA_DISABLE_JIT="1")
    assert plain.stderr == ""
    assert plain.stdout.strip() == every_kernel.everything()


_USERS_CODE = """
import numba, numpy
from ado_duck.oracles.id_lookup import find_dense
find_dense(numpy.arange(2), 0, numpy.arange(2), numpy.arange(2))
assert numba.config.CACHE_DIR == ""

@numba.experimental.jitclass([("count", numba.int64)])
class Counter:
    def __init__(self):
        self.count = 7

print(Counter().count)
"""


@pytest.mark.quick
def test_other_numba_code_is_left_alone():
    from ado_duck.oracles.id_lookup import find_dense

    find_dense(np.arange(2), 0, np.arange(2), np.arange(2))  # so that the cache is warm
    assert run("-c", _USERS_CODE, NUMBA_CACHE_DIR="").stdout == "7\n"


def test_a_kernel_follows_what_it_inlines_even_without_numbas_private_parts(tmp_path):
    imports = "from ado_duck.core.execution.compiling import inlined, kernel\n"
    (tmp_path / "outer.py").write_text(f"{imports}from inner import f\n@kernel\ndef g(): return f()")
    hidden = "import numba.core.cpu; del numba.core.cpu.CPUTargetOptions; import outer; "
    restored = "import numba.core.cpu as c; o = c.CPUTargetOptions; " + hidden + "c.CPUTargetOptions = o; "
    for value, start in (1, "import outer; "), (22, restored):
        (tmp_path / "inner.py").write_text(f"{imports}@inlined\ndef f(): return {value}")
        done = run("-c", start + "print(outer.g())", cwd=tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache"))
        assert done.stdout == f"{value}\n"


def test_a_notice_gets_a_line_of_its_own_above_the_bar(capsys, monkeypatch):
    monkeypatch.setattr(job, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(job, "is_watched", lambda: True)
    with job.Job() as running:
        running.report("ordering", 1, 2)
        job.notify("compiling")
    above, below = capsys.readouterr().err.split("\n")
    assert above.endswith(" \rcompiling")
    assert "ordering" in below
