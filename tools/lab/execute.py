"""Runs a notebook from top to bottom in a new kernel."""

import re
from pathlib import Path
from typing import Any

import nbformat
import session

Notebook = Any

COLOURS = re.compile(r"\x1b\[[0-9;]*m")


def read(path: Path) -> Notebook:
    return nbformat.read(path, as_version=4)


def write(notebook: Notebook, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, path)


def execute(notebook: Notebook, folder: Path, again: bool = False) -> str | None:
    """Replaces the outputs. Stops at the first cell that fails, and says what went wrong.

    With `again`, each cell then runs once more, from the last to the first.
    `jupyter execute` would not do: evcxr reports success after a panic or a failed `?`.
    """
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for cell in cells:
        cell.outputs, cell.execution_count = [], None
    place = "at the start"
    try:
        with session.start(folder) as live:
            for number, cell in enumerate(cells, start=1):
                place = f"in code cell {number}"
                cell.outputs, cell.execution_count = live.run(cell.source), number
                if failure := session.complaints(cell.outputs):
                    break
            else:
                failure = ""
            for number in range(len(cells) if again and not failure else 0, 0, -1):
                place = f"in code cell {number}, run again"
                if failure := session.complaints(live.run(cells[number - 1].source)):
                    break
            failure += live.late_errors()
    except session.KernelDied as error:
        failure = str(error)
    return f"{place}:\n{COLOURS.sub('', failure).rstrip()}" if failure else None
