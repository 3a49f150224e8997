import itertools
import os
from pathlib import Path

import hypothesis
import numpy as np
import pytest

import ado_duck

pytest.register_assert_rewrite("tests.support")

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("ADO_DUCK_DATA"):
        pytest.skip("ADO_DUCK_DATA does not name the folder of real graphs")
    return Path(os.environ["ADO_DUCK_DATA"])


@pytest.fixture
def con():
    """A registered connection with the table `edges`: the path 1 - 2 - 3, and the edge 8 - 9 apart."""
    with ado_duck.connect() as connection:
        connection.execute("CREATE TABLE edges (source INTEGER, target INTEGER, weight DOUBLE)")
        connection.execute("INSERT INTO edges VALUES (1, 2, 1.5), (2, 3, 2), (8, 9, 4)")
        yield connection


@pytest.fixture(params=["compiled", "portable"])
def engine(request):
    """Turns a registered connection into one that answers by the compiled or by the stored path."""
    return lambda connection: connection if request.param == "compiled" else connection.cursor()


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if isinstance(item, pytest.DoctestItem):
            item.add_marker("quick")
    yield  # where -m and -k select
    if most := int(os.environ.get("ADO_DUCK_CASES") or 0):
        keep_some_cases(config, items, most)


def keep_some_cases(config, items, most):
    """Keeps `most` cases of each test, evenly spread from the first to the last."""
    kept = []
    for _, group in itertools.groupby(items, lambda item: item.nodeid.partition("[")[0]):
        cases = list(group)
        kept += [cases[i] for i in np.linspace(0, len(cases) - 1, min(most, len(cases))).round().astype(int)]
    config.hook.pytest_deselected(items=list(set(items) - set(kept)))
    items[:] = kept


def pytest_make_parametrize_id(val, argname):
    """Compressed bytes hold the time of day, and parallel workers must agree on every test's name."""
    return argname if isinstance(val, bytes) else None
