import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference values, which is not part of the project."""
    folder = os.environ.get("SRGM_TEST_DATA")
    if not folder:
        pytest.skip("SRGM_TEST_DATA does not name the folder of real data")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def demo_warehouse(tmp_path_factory):
    """The demo's simulated warehouse, with no report. Copy it before writing to it."""
    from srgm_flows.simulation.onos import write_onos_demo
    from tests.support.warehouses import refresh

    root = tmp_path_factory.mktemp("demo")
    config = write_onos_demo(root / "simulated", seed=0)
    config.write_text("warehouse.report = false\n" + config.read_text())
    assert refresh(config, root).status == "ok"
    return root


@pytest.fixture(scope="session", autouse=True)
def _own_prefect_home(tmp_path_factory):
    """Tests never touch the user's Prefect settings, server or database."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("PREFECT_")]:
            patch.delenv(name)
        patch.setenv("PREFECT_HOME", str(tmp_path_factory.mktemp("prefect")))
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        yield


def pytest_make_parametrize_id(val, argname):
    """Archives hold the time they were made, and parallel workers must agree on test names."""
    return argname if isinstance(val, bytes) else None


def pytest_sessionstart():
    """A run started in the background inherits an ignored Ctrl-C, which some tests send."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
