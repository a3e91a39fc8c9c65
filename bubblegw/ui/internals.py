"""All that leans on Streamlit's internals. tests/test_internals.py fails when they move."""

from pathlib import Path

from streamlit import net_util
from streamlit.runtime.pages_manager import PagesManager
from streamlit.web import cli


def stop_routing_by_folder() -> bool:
    """Whether it was on. Until one visitor has come through app.py, a link to a page would run that page alone."""
    was_on, PagesManager.uses_pages_directory = PagesManager.uses_pages_directory, False
    return bool(was_on)


def stop_address_lookups() -> None:
    """Streamlit would look up this machine's addresses outside when a WebSocket comes from an unknown origin."""
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]


def settings_from_environment(script: Path) -> dict[str, object]:
    """The STREAMLIT_* variables, which only Streamlit's own command reads. A bad one raises a ClickException."""
    given = cli.main_run.make_context("run", [str(script)]).params
    return {name.replace("_", "."): value for name, value in given.items() if "_" in name and value not in (None, ())}
