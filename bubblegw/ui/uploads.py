"""A user's table, uploaded or pasted: how it was read, and how to correct that."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from bubblegw import budget, tables
from bubblegw.errors import InputError
from bubblegw.options import File, FileOption, Option, table_of, upload
from bubblegw.ui import controls
from bubblegw.ui.frame import literal
from bubblegw.ui.link import Link

MAX_PASTED = 1_000_000  # characters
MAX_COLUMNS = 40  # that get a control


@dataclass(frozen=True)
class Draft:
    """A table and the user's names for its columns, whether or not they make sense yet."""

    file: File
    table: tables.Table
    columns: str | None = None

    @property
    def content(self) -> bytes:
        return self.file.content


@dataclass(frozen=True)
class Slot:
    """Where a table goes: `option` and `columns` are the link's options, and `use` puts a draft into the view."""

    link: Link[Any]
    option: FileOption
    kind: tables.Kind
    columns: Option[Any]
    use: Callable[[Draft], object]
    max_rows: int

    @property
    def name(self) -> str:
        return self.option.name

    @property
    def draft(self) -> Draft | None:
        drafts, content = self.link.drafts, self.link.given.files().get(self.name)
        if self.name not in drafts and content:  # it came with a saved view
            drafts[self.name] = Draft(
                upload(content), table_of(upload(content), self.max_rows), self.link.given.get(self.columns)
            )
        return drafts.get(self.name)

    def receive(self, content: bytes) -> None:
        try:
            with budget.limited():
                self._keep(Draft(file := upload(content), table_of(file, self.max_rows)))
        except InputError as error:
            self.link.refuse(str(error))

    def _keep(self, draft: Draft) -> None:
        self.link.drafts[self.name] = draft
        try:
            self.use(draft)
        except InputError as error:
            self.link.refuse(str(error))

    def forget(self) -> None:
        self.link.drafts.pop(self.name, None)

    def inputs(self) -> None:
        upload, paste = f"upload {self.name}", f"paste {self.name}"

        def uploaded() -> None:
            if file := st.session_state[upload]:
                self.receive(file.getvalue())

        def pasted() -> None:
            if text := st.session_state[paste].strip():
                self.receive(text.encode(errors="replace"))

        st.file_uploader(
            self.option.label, help=f"{literal(self.option.help)} CSV, text or xlsx.", key=upload, on_change=uploaded
        )
        st.text_area(
            "Or paste it",
            help="With its header, as text.",
            height=68,
            max_chars=MAX_PASTED,
            key=paste,
            on_change=pasted,
        )

    def readings(self) -> None:
        """One control a column, set to how it was read."""
        if (draft := self.draft) is None:
            return
        readings = tables.identify(draft.table, self.kind, draft.columns)
        roles = [reading.role or "-" for reading in readings]

        def correct(column: int, role: str) -> None:
            # Giving a role to one column takes it from any other.
            named = [role if i == column else "-" if old == role else old for i, old in enumerate(roles)]
            self._keep(Draft(draft.file, draft.table, ",".join(named)))

        st.caption(literal(" ".join([f"{len(draft.table):,} rows.", *draft.table.notes, "The columns are read as:"])))
        options = {"-": "not used"} | dict(self.kind.roles)
        with st.container(horizontal=True):
            for i, reading in enumerate(readings[:MAX_COLUMNS]):
                unsure = bool(reading.candidates) or (not draft.table.has_header and draft.columns is None)
                st.selectbox(
                    literal(f"{reading.header[:40]}: {reading.description}"),
                    options,
                    format_func=options.__getitem__,
                    placeholder="Choose what it is",
                    help="What this column holds. Change it if it was misread.",
                    width=240,
                    **controls.bound(f"column {self.name} {i}", None if unsure else roles[i], partial(correct, i)),
                )
        if len(readings) > MAX_COLUMNS:
            st.caption(f"Columns after the first {MAX_COLUMNS} are read by their headers alone.")
