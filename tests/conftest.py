import os

import pytest
from hypothesis import settings

from linker.core.errors import LinkerError
from linker.values.sentence_model import DEFAULT_MODEL, SentenceModel
from tests.support import SHARED

pytest_plugins = ["tests.remote_servers"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of benchmarks and ontologies that lies beside the checkout."""
    if not (SHARED / "benchmarks").is_dir():
        pytest.skip("needs the benchmarks and ontologies in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def sentence_model():
    """The default model of `--meaning`, loaded."""
    try:
        return SentenceModel(DEFAULT_MODEL)
    except LinkerError as error:
        pytest.skip(f"needs the sentence model: {error}")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _skip_as_failure((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _skip_as_failure((yield))


def _skip_as_failure(report):
    if report.skipped and os.environ.get("LINKER_FAIL_ON_SKIP"):
        report.outcome = "failed"
        report.longrepr = f"A skip fails in CI: {report.longrepr}"
    return report
