import pytest

from tests.support.spark import session


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    with session({"spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse"))}) as started:
        yield started
