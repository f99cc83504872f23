"""Writes executed notebooks."""

import copy
import os
import re
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

CHECKOUT = Path(__file__).resolve().parents[2]
# Tried at every slash of an inline picture, a pattern would take quadratic time.
PATH_START = r"(?<![\w./+])"
CELL_FOLDER = re.compile(PATH_START + r"/[^\s\"'<>]*/gonb_[0-9a-f]{8}/")
METADATA = {
    "kernelspec": {"display_name": "Go (lobnb)", "language": "go", "name": "lobnb"},
    "language_info": {"file_extension": ".go", "mimetype": "text/x-go", "name": "go"},
}


def write(notebook: NotebookNode, path: Path) -> None:
    """Write by rename, so that an interruption leaves the old file whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8")
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def tidy(notebook: NotebookNode) -> NotebookNode:
    """Return a copy without what differs between machines or runs, and without scripts."""
    notebook = copy.deepcopy(notebook)
    notebook.metadata.update(nbformat.from_dict(METADATA))
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        for key in ("execution", "collapsed", "scrolled", "trusted"):
            cell.metadata.pop(key, None)
        for output in cell.get("outputs", []):
            shorten_paths(output)
            if "image/png" in output.get("data", {}):
                # The zoomable form is large, and runs only in a notebook that its reader executed.
                output["data"].pop("text/html", None)
    return notebook


def shorten_paths(output: dict[str, Any]) -> None:
    """Take this machine's folders out of an output."""

    def shorten(text: str) -> str:
        text = CELL_FOLDER.sub("", text).replace(f"{CHECKOUT}/", "")
        home = str(Path.home()).rstrip("/")
        return re.sub(f"{PATH_START}{re.escape(home)}/", "~/", text) if home else text

    if "text" in output:
        output["text"] = shorten(output["text"])
    for mime, content in output.get("data", {}).items():
        if mime.startswith("text/"):
            output["data"][mime] = shorten(content)
