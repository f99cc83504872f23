"""Checks that each of the paper's figures is drawn."""

import base64
import re
from collections.abc import Iterable

from nbformat import NotebookNode

TAGS = [f"figure-{n}" for n in range(1, 17)]
TABLE_WITH_A_CELL = re.compile(r"<table\b.*<td\b", re.IGNORECASE | re.DOTALL)


def problems(notebooks: Iterable[NotebookNode]) -> list[str]:
    """Say which tags have no cell, or none that shows an image or a table."""
    tagged: set[str] = set()
    drawn: set[str] = set()
    for notebook in notebooks:
        for cell in notebook.cells:
            tags = cell.metadata.get("tags", [])
            tagged.update(tags)
            if any(_is_figure(output) for output in cell.get("outputs", [])):
                drawn.update(tags)
    return [
        f"{tag}: its cell shows no image or table" if tag in tagged else f"{tag}: no cell has it"
        for tag in TAGS
        if tag not in drawn
    ]


def _is_figure(output: NotebookNode) -> bool:
    data = output.get("data", {})
    return (
        base64.b64decode(data.get("image/png", "")).startswith(b"\x89PNG")
        or "<svg" in data.get("image/svg+xml", "")
        or TABLE_WITH_A_CELL.search(data.get("text/html", "")) is not None
    )
