"""Printing. Text from trackers and files is shown as text, never as markup or escape codes."""

import shutil
import sys
from collections.abc import Iterable, Sequence

from srgm_flows.runtime.logs import Terminal, printable

_WIDTH_WHEN_PIPED = 200

terminal = Terminal()
terminal.addFilter(lambda record: not hasattr(record, "is_in_summary"))  # Once is enough here.


def say(text: object = "") -> None:
    """Write a result to standard output."""
    print(printable(text))


def line_width() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else _WIDTH_WHEN_PIPED


def show_table(
    headers: Sequence[str], rows: Iterable[Sequence[object]], right: Iterable[str] = ()
) -> None:
    """Write a table to standard output; `right` names the columns that hold numbers."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    numeric = set(right)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, 1, 0, 0))
    for header in headers:
        table.add_column(
            Text(printable(header)),
            justify="right" if header in numeric else "left",
            overflow="fold",
        )
    for row in rows:
        table.add_row(*(Text("" if cell is None else printable(cell)) for cell in row))
    Console(width=line_width()).print(table)
