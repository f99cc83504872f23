"""The table of docs/results/speed.md. A comment names each row, so it can be renewed alone."""

import re
import textwrap

from measure.common import ROOT, Line

PAGE = ROOT / "docs" / "results" / "speed.md"
PLACE = re.compile(r"(?<=<!-- make bench: start -->\n).*(?=<!-- make bench: end -->)", re.DOTALL)
ROW = re.compile(r"^\| (.*?)(?: \((\d+)\))? \| (.*) \| (.*) \| (.*) <!-- (\w+) --> \|$", re.M)
NOTE = re.compile(r"^(\d+)\. (.*(?:\n   .*)*)", re.M)


def markdown(measured: dict[str, list[Line]], about: str) -> str:
    """Give the table, then its notes by number."""
    rows, notes = ["| work | lobnb | beside | result |", "| --- " * 4 + "|"], []
    for name, lines in measured.items():
        for line in lines:
            mark = ""
            if line.note:
                notes.append(line.note)
                mark = f" ({len(notes)})"
            row = line.work + mark, line.ours, line.peer, f"{line.result} <!-- {name} -->"
            rows.append(f"| {' | '.join(row)} |")
    listed = [
        textwrap.fill(f"{n}. {note}", 110, subsequent_indent="   ", break_on_hyphens=False)
        for n, note in enumerate(notes, 1)
    ]
    return "\n".join([*rows, "", *listed, "", textwrap.fill(about, 110), ""])


def read() -> dict[str, list[Line]]:
    """Return the lines that the page has for each measurement."""
    table = PLACE.findall(PAGE.read_text("utf-8"))[0]
    notes = {number: " ".join(text.split()) for number, text in NOTE.findall(table)}
    measured: dict[str, list[Line]] = {}
    for work, mark, ours, peer, result, name in ROW.findall(table):
        measured.setdefault(name, []).append(Line(work, ours, peer, result, notes.get(mark, "")))
    return measured


def write(measured: dict[str, list[Line]], about: str) -> None:
    """Replace the page's table."""
    table, draft = markdown(measured, about), PAGE.with_suffix(".new")
    draft.write_text(PLACE.sub(lambda _: table, PAGE.read_text("utf-8")), "utf-8")
    draft.replace(PAGE)
