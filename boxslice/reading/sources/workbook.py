"""Open a workbook, choose its sheet, and return that sheet as numbered lines."""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from ...errors import InputError
from .sheet import Sheet, Tab
from .text import FREE_EXPANSION, MOST_EXPANSION, Digest, Text

MOST_UNPACKED = 300_000_000


def read_workbook(chunks: Iterable[bytes], name: str, wanted: str | int | None, digest: Digest | None) -> Text:
    content = _joined(chunks, name)
    with _refusing_damage(name):
        tabs = _tabs(content, name)
        sheet, remarks = _only_table(tabs, name) if wanted is None else (_named(tabs, wanted, name), [])
    return sheet.text(name, digest, remarks)


def _tabs(content: bytes, name: str) -> list[Tab]:
    if not content.startswith(b"PK"):
        from .xls_sheets import xls_tabs

        return xls_tabs(content, name)
    import zipfile

    from .xml_sheets import xml_tabs

    archive = zipfile.ZipFile(io.BytesIO(content))
    limit = min(MOST_UNPACKED, max(FREE_EXPANSION, MOST_EXPANSION * len(content)))
    # zipfile stops at the size that each part states.
    if sum(part.file_size for part in archive.infolist()) > limit:
        raise _too_large(name, limit)
    return xml_tabs(archive, name)


def _named(tabs: Sequence[Tab], wanted: str | int, source: str) -> Sheet:
    """Load the sheet with this name, or else with this number. Names come first, since a sheet may be called "2"."""
    text = str(wanted).strip()
    by_name = [tab for tab in tabs if tab.name.strip().casefold() == text.casefold() and isinstance(wanted, str)]
    by_number = [tab for number, tab in enumerate(tabs, 1) if str(number) == text]
    if not by_name and not by_number:
        raise InputError(f'{source} has no sheet "{wanted}" for --sheet. It has {_listed(tabs, tabs)}.')
    tab = (by_name + by_number)[0]
    if tab.load is None:
        raise InputError(f'{source}: "{tab.name}" is no sheet of cells. Choose another with --sheet.')
    return tab.load()


def _only_table(tabs: Sequence[Tab], source: str) -> tuple[Sheet, list[str]]:
    """Load the sheet most like a table, with a note on others that hold numbers. A visible sheet wins a tie."""
    best: tuple[Tab, Sheet] | None = None
    ranks: dict[Tab, tuple[int, bool]] = {}
    for tab in tabs:
        if tab.load:
            sheet = tab.load()
            ranks[tab] = sheet.rank, tab.is_visible
            if best is None or ranks[tab] > ranks[best[0]]:
                best = tab, sheet
    if best is None:
        raise InputError(f"{source} has no sheet of cells. Save the table as CSV.")
    chosen, sheet = best
    tables = [tab for tab, rank in ranks.items() if rank == ranks[chosen] and rank[0]]
    if len(tables) > 1:
        raise InputError(f"{source} has several tables: {_listed(tables, tabs)}. Choose one with --sheet.")
    others = [tab for tab, (rank, _) in ranks.items() if rank and tab != chosen]
    return sheet, [f"this sheet is read, and not {_listed(others, tabs)}. To choose, use --sheet."] if others else []


def _listed(some: Sequence[Tab], tabs: Sequence[Tab]) -> str:
    return ", ".join(f'{tabs.index(tab) + 1} "{tab.name}"' for tab in some)


def _joined(chunks: Iterable[bytes], name: str) -> bytes:
    content = io.BytesIO()
    for chunk in chunks:
        if content.tell() + content.write(chunk) > MOST_UNPACKED:
            raise _too_large(name, MOST_UNPACKED)
    return content.getvalue()


def _too_large(name: str, limit: int) -> InputError:
    return InputError(
        f"{name} unpacks to more than {limit // 10**6} MB, the limit for a workbook of its size. Save the sheet as CSV."
    )


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    """Report any error as a damaged workbook. The libraries raise every class, and a Rust panic is no Exception."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError, ImportError):
        raise
    except BaseException as error:
        raise InputError(
            f"{name} is a damaged or incomplete workbook ({error}). Save it again, or save the sheet as CSV."
        ) from None
