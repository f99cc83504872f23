"""The tables of docs/results/speed.md. A comment names each run of rows, to renew it alone."""

import re
import textwrap

from measure.common import CPU, MEMORY, RELEASED, ROOT, WALL, Line
from measure.release import RELEASE

PAGE = ROOT / "docs" / "results" / "speed.md"
PLACE = re.compile(r"(?<=<!-- make bench: start -->\n).*(?=<!-- make bench: end -->)", re.DOTALL)
ROW = re.compile(r"^\| (.*?)(?: \((\d+)\))? \| (.*) \| (.*) \| (.*?)(?: <!-- (\w+) -->)? \|$", re.M)
NOTE = re.compile(r"^(\d+)\. (.*(?:\n   .*)*)", re.M)
COLUMNS = {
    WALL: "beside | ratio",
    CPU: "beside | ratio",
    MEMORY: "beside | ratio",
    RELEASED: f"release {RELEASE} | ratio (by the clock)",
}


def markdown(measured: dict[str, list[Line]], about: str) -> str:
    """Give each table that has rows, then their notes by number."""
    tables, notes = [], []
    for table, columns in COLUMNS.items():
        rows = []
        for name, lines in measured.items():
            comment = f" <!-- {name} -->"
            for line in (line for line in lines if line.table == table):
                mark = ""
                if line.note:
                    notes.append(line.note)
                    mark = f" ({len(notes)})"
                row = line.work + mark, line.ours, line.peer, line.result + comment
                rows.append(f"| {' | '.join(row)} |")
                comment = ""
        if rows:
            tables += [f"| {table} | lobnb | {columns} |", "| --- " * 4 + "|", *rows, ""]
    listed = [
        textwrap.fill(f"{n}. {note}", 110, subsequent_indent="   ", break_on_hyphens=False)
        for n, note in enumerate(notes, 1)
    ]
    return "\n".join([*tables, "### Notes", "", *listed, "", textwrap.fill(about, 110), ""])


def read() -> dict[str, list[Line]]:
    """Return the lines that the page has for each measurement."""
    text = PLACE.findall(PAGE.read_text("utf-8"))[0]
    notes = {number: " ".join(note.split()) for number, note in NOTE.findall(text)}
    measured: dict[str, list[Line]] = {}
    table = name = ""
    for work, mark, ours, peer, result, comment in ROW.findall(text):
        if work in COLUMNS:
            table = work
        elif work != "---":
            name = comment or name
            line = Line(work, ours, peer, result, notes.get(mark, ""), table)
            measured.setdefault(name, []).append(line)
    return measured


def write(measured: dict[str, list[Line]], about: str) -> None:
    """Replace the page's tables."""
    table, draft = markdown(measured, about), PAGE.with_suffix(".new")
    draft.write_text(PLACE.sub(lambda _: table, PAGE.read_text("utf-8")), "utf-8")
    draft.replace(PAGE)
