"""All the code that depends on Streamlit's internals. tests/ui/test_internals.py fails when they change."""

from pathlib import Path
from typing import Any

from streamlit import net_util
from streamlit.runtime import Runtime
from streamlit.runtime.pages_manager import PagesManager
from streamlit.runtime.state import SessionState
from streamlit.web import cli


def stop_routing_by_folder() -> bool:
    """Turn off Streamlit's routing by the folder pages/, and return whether it was on.

    With it on, a link to a page would run that page without app.py, until some visitor had come through app.py.
    """
    was_on, PagesManager.uses_pages_directory = PagesManager.uses_pages_directory, False
    return bool(was_on)


def stop_address_lookups() -> None:
    """Stop Streamlit from looking up this machine's addresses on the internet.

    It would do so whenever a WebSocket comes from an unknown origin.
    """
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]


def forget_departed() -> None:
    """Drop the sessions that can no longer reconnect. Streamlit would keep them until the next visitor leaves."""
    if Runtime.exists():
        manager: Any = Runtime.instance()._session_mgr
        with manager._storage_lock:
            departed = [info.session for _, info in manager._session_storage._cache.expire()]
        for session in departed:  # empty each one, since Streamlit's main loop keeps the last one that it served
            session.shutdown()
            session._session_state = SessionState()
            session._fragment_storage.clear()


def settings_from_environment(script: Path) -> dict[str, object]:
    """Return the settings in the STREAMLIT_* variables, which otherwise only Streamlit's own command reads.

    An invalid one raises a ClickException.
    """
    given = cli.main_run.make_context("run", [str(script)]).params
    return {name.replace("_", "."): value for name, value in given.items() if "_" in name and value not in (None, ())}
