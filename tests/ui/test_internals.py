"""The parts of Streamlit that ui/internals.py depends on are where it expects them, and do what it expects."""

import inspect
import time
from types import SimpleNamespace
from unittest.mock import Mock

from streamlit import net_util
from streamlit.runtime import Runtime
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.memory_session_storage import MemorySessionStorage
from streamlit.runtime.pages_manager import PagesManager
from streamlit.runtime.scriptrunner import script_runner
from streamlit.runtime.state import SessionState
from streamlit.runtime.websocket_session_manager import WebsocketSessionManager
from streamlit.web.server import server_util

from bubblegw.ui import internals
from tests.support.paths import ROOT


def test_routing_by_folder(monkeypatch):
    assert "PagesManager.uses_pages_directory" in inspect.getsource(script_runner)
    monkeypatch.setattr(PagesManager, "uses_pages_directory", True)
    assert [internals.stop_routing_by_folder(), internals.stop_routing_by_folder()] == [True, False]


def test_address_lookups(monkeypatch):
    for name in ("get_external_ip", "get_internal_ip"):
        assert f"net_util.{name}" in inspect.getsource(server_util)
        monkeypatch.setattr(net_util, name, lambda: "looked up")
    internals.stop_address_lookups()
    assert net_util.get_external_ip() is net_util.get_internal_ip() is None


def test_settings_from_the_environment(monkeypatch):
    monkeypatch.setenv("STREAMLIT_SERVER_BASE_URL_PATH", "gw")
    assert internals.settings_from_environment(ROOT / "app.py")["server.baseUrlPath"] == "gw"


def test_departed_sessions(monkeypatch):
    storage = MemorySessionStorage(ttl_seconds=0.3)
    manager = WebsocketSessionManager(storage, None, None, None)
    monkeypatch.setattr(Runtime, "_instance", SimpleNamespace(_session_mgr=manager))
    assert "self._session_mgr = " in inspect.getsource(Runtime)
    assert all(f"self.{name}" in inspect.getsource(AppSession) for name in ("_fragment_storage", "_session_state"))
    storage.save(SimpleNamespace(session=(session := Mock(id="a"))))
    internals.forget_departed()
    assert not session.shutdown.called
    time.sleep(0.31)
    internals.forget_departed()
    assert session.shutdown.called and isinstance(session._session_state, SessionState)
