"""The binding of widgets to values that are held elsewhere.

A bound widget shows its value and reports the user's changes. Plain callbacks fail in three ways:

1. A browser can send back a value that the server has just replaced, which looks like a change by the user. A widget
therefore gets a new key whenever its value is replaced.

2. A widget that the browser has rebuilt reports its default. Its default is therefore always the current value.

3. A run can be interrupted before its callback. Every run therefore looks for changes that are not yet applied.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from bubblegw.base import budget
from bubblegw.ui.browser import nothing

Change = Callable[[Any], object]


@dataclass
class _Binding:
    name: str
    value: Any
    change: Change
    generation: int = 0
    is_component: bool = False  # for one of bubblegw's components, `value` is the timestamp of its last report

    @property
    def key(self) -> str:
        return f"{self.name} ({self.generation})" if self.generation and not self.is_component else self.name


def bound(name: str, value: object, change: Change) -> dict[str, Any]:
    """Return the arguments with which a widget calls `change`. The caller gives it `value` as its default."""
    binding = st.session_state.setdefault("bindings", {}).setdefault(name, _Binding(name, value, change))
    binding.generation += binding.value != value
    binding.value, binding.change = value, change
    return {"key": binding.key, "on_change": apply_changes}


def content_of(name: str) -> Any:
    """Return what a widget holds in the browser, or None if it is not on the page."""
    binding = st.session_state.get("bindings", {}).get(name)
    return st.session_state.get(binding.key) if binding else None


def action(do: Callable[..., object], *arguments: Any) -> Callable[[], None]:
    """Return a button's callback. What was typed just before the click is applied first."""

    def clicked() -> None:
        apply_changes()
        with budget.limited():
            do(*arguments)

    return clicked


def listening(name: str, change: Change) -> tuple[Any, dict[str, Any]]:
    """Bind one of bubblegw's components, which reports each change as [timestamp, value].

    Return the timestamp of the last report that was applied, and the arguments to pass to the component.
    """
    binding = st.session_state.setdefault("bindings", {}).setdefault(name, _Binding(name, 0, change, is_component=True))
    binding.change = change
    return binding.value, {"key": name, "on_told_change": nothing}


def last_heard() -> float:
    """Return the timestamp of the latest report that was applied, from any component."""
    return max((each.value for each in st.session_state.get("bindings", {}).values() if each.is_component), default=0)


def refusals() -> dict[str, str]:
    """Return the reason why the last change was refused, keyed by the name of the widget that made it."""
    return st.session_state.setdefault("refusals", {})


def acting() -> str | None:
    """Return the name of the widget whose change is being applied, if there is one."""
    return st.session_state.get("acting")


def enter(page: str) -> None:
    """Begin a run of a page by applying the pending changes.

    If the page has changed, all widgets get new keys, because values that the browser still sends for the previous
    page's widgets are not changes by the user.
    """
    if st.session_state.get("bound page", page) != page:
        for binding in st.session_state.get("bindings", {}).values():
            binding.generation += 1
        refusals().clear()
    st.session_state["bound page"] = page
    apply_changes()


def apply_changes() -> bool:
    """Apply the user's pending changes to all bound widgets, and return whether there were any."""
    has_changed = False
    for binding in list(st.session_state.get("bindings", {}).values()):
        if binding.is_component:
            now, chosen = st.session_state.get(binding.key, {}).get("told") or (binding.value, None)
        else:
            now = chosen = st.session_state.get(binding.key, binding.value)
        if now != binding.value:
            has_changed, binding.value, st.session_state["acting"] = True, now, binding.name
            try:
                with budget.limited():
                    binding.change(chosen)
            finally:
                del st.session_state["acting"]
    return has_changed
