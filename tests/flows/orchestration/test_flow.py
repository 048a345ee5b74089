import os

from tests.support.stand_in import Response, StandIn
from tests.support.warehouses import srgm, write_config, write_project


def test_a_prefect_server_that_records_nothing_gives_one_message(tmp_path):
    config = write_config(tmp_path, write_project(tmp_path, "kite"))
    with StandIn() as server:  # It answers the health check, and refuses every POST.
        server.intercept = lambda request: Response("3.0.0")
        settings = {"PREFECT_API_URL": f"{server.url}/api", "PREFECT_HOME": str(tmp_path)}
        result = srgm(
            "refresh", "--config", config, "--warehouse", tmp_path / "w", env=os.environ | settings
        )
    assert result.returncode == 1
    assert "cannot record the run" in result.stderr
    assert "Traceback" not in result.stderr
