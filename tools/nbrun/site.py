"""Turns executed notebooks into pages that need no network and no server."""

import argparse
import html
import re
from pathlib import Path

import mistune
import nbformat
from latex2mathml.converter import convert
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name

from nbrun.execute import COLOUR_CODE
from nbrun.store import shorten_paths

# Formulas are set aside first, or Markdown would read their * and _ as emphasis.
CODE_OR_MATH = re.compile(r"(`+).+?\1|\$\$(.+?)\$\$|(?<!\\)\$(?!\s)([^$]+?)(?<!\s)\$", re.DOTALL)
# A name such as ln, which would run into an argument that has no brackets.
FUNCTION = re.compile(r"(?<!<msub>)(?<!<msup>)<mi>(ln|log|exp|min|max)</mi>(?=<m[^o])")
PLACEHOLDER = re.compile("\ue000([0-9]+)\ue001")
STYLE = Path(__file__).with_name("site.css")


class Prose(mistune.HTMLRenderer):
    """Markdown whose links lead to pages."""

    def __init__(self, pages: set[str]) -> None:
        """Take the names of the pages that the site has."""
        super().__init__(escape=False)
        self.pages = pages

    def heading(self, text: str, level: int, **_: object) -> str:
        """Name a heading as GitHub does, so that one link serves both."""
        name = re.sub(r"<.*?>|&\w+;|[^\w -]", "", text).lower().replace(" ", "-")
        return super().heading(text, level, id=name)

    def link(self, text: str, url: str, title: str | None = None) -> str:
        """Keep only the words of a link to a file that the site does not have."""
        url = re.sub(r"^([^/:]+)\.ipynb(#|$)", r"\1.html\2", url)
        leads_somewhere = re.match(r"https?://|#", url) or url.partition("#")[0] in self.pages
        return super().link(text, url, title) if leads_somewhere else text


def main() -> None:
    """Write a page for each notebook. The first is also index.html."""
    parser = argparse.ArgumentParser(prog="nbrun.site", description=__doc__)
    parser.add_argument("folder", type=Path, help="where the executed notebooks are")
    parser.add_argument("--out", type=Path, required=True)
    options = parser.parse_args()
    paths = sorted(options.folder.glob("[!.]*.ipynb"))
    if not paths:
        parser.error(f"there are no notebooks in {options.folder}")

    options.out.mkdir(parents=True, exist_ok=True)
    pages = {f"{path.stem}.html": page(path, paths) for path in paths}
    for name, text in (pages | {"index.html": next(iter(pages.values()))}).items():
        partial = options.out / ".partial"
        partial.write_text(text, encoding="utf-8")
        partial.replace(options.out / name)
    print(f"The site starts at {options.out / 'index.html'}")


def page(path: Path, everything: list[Path]) -> str:
    """Return one notebook as a whole page, under links to all the others."""
    cells = nbformat.read(path, as_version=4).cells
    title = re.match(r"# (.*)", cells[0].source if cells else "")
    menu = "".join(
        f'<a href="{html.escape(p.stem)}.html"{" aria-current=page" * (p == path)}>'
        f"{html.escape(p.stem.replace('-', ' '))}</a>"
        for p in everything
    )
    prose = Prose({f"{p.stem}.html" for p in everything})
    light, dark = (HtmlFormatter(style=name) for name in ("default", "github-dark"))
    return f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{html.escape(title[1] if title else path.stem)} · lobnb</title>
<style>
@media not (prefers-color-scheme: dark) {{ {light.get_style_defs(".highlight")} }}
@media (prefers-color-scheme: dark) {{ {dark.get_style_defs(".highlight")} }}
{STYLE.read_text()}</style>
<nav>{menu}</nav>
<main>{"".join(_cell(cell, prose) for cell in cells)}</main></html>
"""


def _cell(cell: NotebookNode, prose: Prose) -> str:
    if "jupyter-only" in cell.metadata.get("tags", []):
        return ""
    if cell.cell_type != "code":
        return _prose(cell.source, prose)
    code: str = highlight(cell.source, get_lexer_by_name("go"), HtmlFormatter())
    return code + "".join(f'<div class="output">{_output(o)}</div>' for o in cell.outputs)


def _prose(text: str, prose: Prose) -> str:
    formulas: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        if match[1]:
            return match[0]
        formula = convert(match[2] or match[3], display="block" if match[2] else "inline")
        formulas.append(FUNCTION.sub(r'\g<0><mspace width="0.167em"/>', formula))
        return f"\ue000{len(formulas) - 1}\ue001"

    markdown = mistune.create_markdown(renderer=prose, plugins=["table"])
    rendered = str(markdown(CODE_OR_MATH.sub(set_aside, text)))
    return PLACEHOLDER.sub(lambda match: formulas[int(match[1])], rendered)


def _output(output: NotebookNode) -> str:
    shorten_paths(output)
    data = output.get("data", {})
    text = html.escape(COLOUR_CODE.sub("", output.get("text") or data.get("text/plain", "")))
    if "text/html" in data:
        return str(data["text/html"])
    if "image/png" in data:
        width = output.metadata.get("image/png", {}).get("width", "")
        return f'<img src="data:image/png;base64,{data["image/png"]}" width="{width}" alt="{text}">'
    return f"<pre>{text}</pre>"


if __name__ == "__main__":
    main()
