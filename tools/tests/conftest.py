import os
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).resolve().parents[2]


class Shelf:
    """A folder of notebooks, run by the real runner through the real kernel."""

    def __init__(self, base):
        self.folder = base / "note books"
        self.out = base / "out"
        self.folder.mkdir()

    def add(self, name, *cells):
        """Write a notebook. A cell is its source, or its source and its tags."""
        notebook = nbformat.v4.new_notebook()
        for cell in cells:
            source, tags = (cell, []) if isinstance(cell, str) else cell
            notebook.cells.append(nbformat.v4.new_code_cell(source, metadata={"tags": tags}))
        path = self.folder / f"{name}.ipynb"
        nbformat.write(notebook, path)
        return path

    def start(self, *flags, **environment):
        return subprocess.Popen(
            [sys.executable, "-m", "nbrun", f"--out={self.out}", *flags, self.folder],
            env=os.environ | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def run(self, *flags, **environment):
        process = self.start(*flags, **environment)
        printed = process.communicate(timeout=900)[0]
        return process.returncode, printed

    def outputs(self, name):
        """Return the outputs of the executed copy's last cell."""
        return nbformat.read(self.out / f"{name}.ipynb", as_version=4).cells[-1].outputs


@pytest.fixture
def shelf(tmp_path):
    return Shelf(tmp_path)
