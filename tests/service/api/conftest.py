import shutil

import pytest

from benchmarks.service import connect


@pytest.fixture(scope="package")
def api_store(demo_original, tmp_path_factory):
    return shutil.copytree(demo_original, tmp_path_factory.mktemp("api") / "the store")


@pytest.fixture(scope="package")
def api(serve, api_store):
    """A client of one service that the tests share. They leave `demo` and its datasets as they were."""
    with serve(api_store, "--max-upload", 1) as service, connect(service.url) as client:
        yield client
