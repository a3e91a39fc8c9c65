"""Widgets that show a value held elsewhere, and report what the user does to them.

Three things defeat plain callbacks. A browser sends back a value that the server has just replaced, which looks like
the user's doing: so a widget whose value is replaced gets a new key. A widget that the browser has built anew reports
its default: so the value is its default. And a run can be cut short before its callback: so every run looks for changes
that are not yet applied.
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
    is_component: bool = False  # one of our own, whose `value` is the time of the last thing that it told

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
    """For a component that tells [time, value]: the last time that was heard, and the arguments that listen."""
    binding = st.session_state.setdefault("bindings", {}).setdefault(name, _Binding(name, 0, change, is_component=True))
    binding.change = change
    return binding.value, {"key": name, "on_told_change": nothing}


def last_heard() -> float:
    """The latest of those times."""
    return max((each.value for each in st.session_state.get("bindings", {}).values() if each.is_component), default=0)


def refusals() -> dict[str, str]:
    """What is wrong with the last change, by the name of the widget that made it."""
    return st.session_state.setdefault("refusals", {})


def acting() -> str | None:
    """The widget whose change is being applied."""
    return st.session_state.get("acting")


def enter(page: str) -> None:
    """At the start of a run. What a browser still says of another page's widgets is not the user's doing."""
    if st.session_state.get("bound page", page) != page:
        for binding in st.session_state.get("bindings", {}).values():
            binding.generation += 1
        refusals().clear()
    st.session_state["bound page"] = page
    apply_changes()


def apply_changes() -> bool:
    """Return whether there were any."""
    found = False
    for binding in list(st.session_state.get("bindings", {}).values()):
        if binding.is_component:
            now, chosen = st.session_state.get(binding.key, {}).get("told") or (binding.value, None)
        else:
            now = chosen = st.session_state.get(binding.key, binding.value)
        if now != binding.value:
            found, binding.value, st.session_state["acting"] = True, now, binding.name
            try:
                with budget.limited():
                    binding.change(chosen)
            finally:
                del st.session_state["acting"]
    return found
