"""Every notebook keeps to the form of a lesson, and its links lead somewhere."""

import re
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).resolve().parents[2]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
LESSONS = NOTEBOOKS[1:]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
WIDEST = 100  # characters that JupyterLab shows beside its file browser at 1440 px


def cells(path, kind):
    return [c for c in nbformat.read(path, as_version=4).cells if c.cell_type == kind]


def prose(path):
    if path.suffix == ".md":
        return path.read_text()
    return "\n".join(cell.source for cell in cells(path, "markdown"))


def named(path):
    return path.name


@pytest.mark.parametrize("path", LESSONS, ids=named)
def test_a_lesson_has_a_summary_and_solves_its_exercises(path):
    text = prose(path)
    assert "\n## Summary\n" in text
    exercises = re.findall(r"^\d+(?=\. )", text.partition("\n## Exercises\n")[2], re.MULTILINE)
    assert exercises
    assert re.findall(r"^### Solution (\d+)", text, re.MULTILINE) == exercises
    solutions = [c for c in cells(path, "code") if "solution" in c.metadata.get("tags", [])]
    assert len(solutions) == len(exercises)
    assert all(cell.outputs for cell in solutions)
    assert f"]({path.name})" in prose(NOTEBOOKS[0])


def test_a_lesson_that_speaks_of_the_rts_day_says_how_to_run_it():
    catalogue = (ROOT / "datasets/catalogue.go").read_text()
    hours = re.search(r'"Europe/Moscow", Hours: "(.*?)"', catalogue)[1]
    command = f"`make lab DATA=rts-20131210 OPTIONS=hours={hours}`"
    texts = {path.name: prose(path) for path in LESSONS}
    assert [name for name, text in texts.items() if "RTS" in text and command not in text] == []


@pytest.mark.parametrize("path", NOTEBOOKS, ids=named)
def test_no_line_of_code_needs_scrolling(path):
    lines = [line for cell in cells(path, "code") for line in cell.source.splitlines()]
    assert [line for line in lines if len(line.expandtabs(4)) > WIDEST] == []


@pytest.mark.parametrize("path", NOTEBOOKS + PAGES, ids=named)
def test_links_lead_to_files_and_headings(path):
    for file, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", prose(path)):
        target = path.parent / file if file else path
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
            assert anchor in anchors, f"{file}#{anchor}"
