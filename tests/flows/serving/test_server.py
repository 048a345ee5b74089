"""Our own Prefect server, beside the user's other software."""

import os
import socket
import sqlite3
from contextlib import closing

import pytest

from srgm_flows.runtime.errors import SrgmError
from srgm_flows.serving.server import lasting_server, temporary_server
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


@pytest.fixture(scope="module")
def at_the_office(tmp_path_factory):
    """A refresh behind a proxy, by someone whose own Prefect has a database and a profile."""
    home = tmp_path_factory.mktemp("home")
    (theirs := home / ".prefect").mkdir()
    (theirs / "prefect.db").write_bytes(b"")
    (theirs / "profiles.toml").write_text(
        'active = "mine"\n[profiles.mine]\n'
        f'PREFECT_SERVER_DATABASE_CONNECTION_URL = "sqlite+aiosqlite:///{theirs}/prefect.db"\n'
    )
    write_config(home, write_project(home, "kite"))
    with StandIn() as proxy:
        proxy.intercept = lambda request: Response("No", 502)
        env = {k: v for k, v in os.environ.items() if not k.upper().endswith(("_HOME", "_PROXY"))}
        env |= {"HOME": str(home), "HTTP_PROXY": proxy.url, "https_proxy": proxy.url}
        env["ALL_PROXY"] = proxy.url.replace("http", "socks5")
        done = srgm("refresh", cwd=home, env=env)
    assert done.returncode == 0, done.stderr
    [database] = home.glob(".local/state/srgm/prefect-*/prefect.db")
    return theirs, database


def test_a_proxy_keeps_no_task_from_being_recorded(at_the_office):
    with closing(sqlite3.connect(at_the_office[1])) as records:
        tasks = records.execute("select name, state_type from task_run").fetchall()
    assert {("extract kite", "COMPLETED"), ("check and publish", "COMPLETED")} <= set(tasks)


def test_the_users_own_prefect_is_left_alone(at_the_office):
    theirs = at_the_office[0]
    assert sorted(path.name for path in theirs.iterdir()) == ["prefect.db", "profiles.toml"]
    assert (theirs / "prefect.db").read_bytes() == b""


def test_the_users_profile_still_names_their_server(tmp_path):
    (tmp_path / ".prefect").mkdir()
    write_config(tmp_path, write_project(tmp_path, "kite"))
    with StandIn() as server:
        server.intercept = lambda request: Response("No", 404)
        (tmp_path / ".prefect/profiles.toml").write_text(
            f'active = "mine"\n[profiles.mine]\nPREFECT_API_URL = "{server.url}/api"\n'
        )
        env = {k: v for k, v in os.environ.items() if not k.endswith("_HOME")}
        done = srgm("refresh", cwd=tmp_path, env=env | {"HOME": str(tmp_path)})
    assert f"server at {server.url.removeprefix('http://')} does not answer" in done.stderr


def test_a_database_from_a_newer_prefect_is_named_as_the_cause(tmp_path, monkeypatch):
    with closing(sqlite3.connect(tmp_path / "prefect.db")) as records:
        records.executescript("create table alembic_version as select 'f00d' as version_num")
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    cause = f"locate revision identified by 'f00d'\nA newer Prefect has used {tmp_path}"
    with temporary_server() as server, pytest.raises(SrgmError, match=cause), server.connected():
        pass


def test_a_port_that_is_taken_is_named_as_the_cause():
    with (
        socket.create_server(("127.0.0.1", 0)) as taken,
        lasting_server(taken.getsockname()[1]) as server,
        pytest.raises(SrgmError, match=r"(?s)already in use.*--port"),
        server.connected(),
    ):
        pass
