"""A real JupyterLab, started by `make lab` on a copy of the notebooks and docs, in Chromium."""

import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
SCREENSHOTS = ROOT / "build/screenshots"
IMPORT = 'import "github.com/go-lob/lobnb/lobnb"\n'
PATIENCE = 120  # seconds; only a failing test waits so long
expect.set_options(timeout=PATIENCE * 1000)

SETTINGS = {
    # Keep every cell in the page, and let the browser choose the theme.
    "notebook-extension/tracker": {"windowingMode": "none"},
    "apputils-extension/themes": {"adaptive-theme": True},
}


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """What Jupyter says of itself: its url, token, hostname and root_dir."""
    home = tmp_path_factory.mktemp("lab")
    folder = home / "checkout"
    for name in ("notebooks", "docs"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("kernels", ".*"))
    for name, values in SETTINGS.items():
        path = home / f"config/lab/user-settings/@jupyterlab/{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    environment = os.environ | {
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "LOBNB_CACHE": str(home / "cache"),
    }
    flags = f"LABFLAGS=--no-browser --expose-app-in-browser --ServerApp.root_dir='{folder}'"
    with (home / "log").open("w") as log:
        make = subprocess.Popen(
            ["make", "lab", "DATA=", "OPTIONS=", flags],
            cwd=ROOT,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
    try:
        deadline = time.monotonic() + PATIENCE
        while "is running at" not in (printed := (home / "log").read_text()):
            assert make.poll() is None and time.monotonic() < deadline, printed
            time.sleep(0.2)
        yield json.loads(next(home.glob("data/runtime/jpserver-*.json")).read_text())
    finally:
        if make.poll() is None:
            os.killpg(make.pid, signal.SIGTERM)
        make.wait(PATIENCE)


@pytest.fixture(scope="session")
def browser():
    names = [os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    assert program, "Install Chromium, or name it with CHROMIUM=PROGRAM."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-quic"])


@pytest.fixture
def page(browser, request):
    """A page that may not use the network, nor open a dialog, as a script in a name would."""
    context = browser.new_context(viewport={"width": 1440, "height": 1100})
    context.set_default_timeout(PATIENCE * 1000)
    page, requests, dialogs = context.new_page(), [], []
    context.route(
        lambda url: urlsplit(url).hostname not in (None, "127.0.0.1"),
        lambda route: (requests.append(route.request.url), route.abort()),
    )
    page.on("dialog", lambda dialog: (dialogs.append(dialog.type), dialog.accept()))
    yield page
    page.screenshot(path=SCREENSHOTS / f"{request.node.name}-end.png")
    context.close()
    assert requests == []
    assert set(dialogs) <= {"beforeunload"}


class Lab:
    def __init__(self, page, server):
        self.page, self.server = page, server
        self.folder = Path(server["root_dir"]) / "notebooks"

    @property
    def cells(self):
        """The code cells of the notebook in front."""
        front = self.page.evaluate("jupyterapp.shell.currentWidget.id")
        return self.page.locator(f"[id='{front}'] .jp-CodeCell")

    def open(self, name=None):
        """Open a notebook, or else the address that `make lab` prints."""
        path = f"lab/tree/notebooks/{name}" if name else ""
        self.page.goto(f"{self.server['url']}{path}?reset&token={self.server['token']}")
        self.wait_for_kernel()

    def create(self, name, *sources, markdown=None):
        """Open a new notebook of code cells, and then one of text if that is given."""
        blank = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
        notebook = json.loads((self.folder / "00-start.ipynb").read_text())
        notebook["cells"] = [blank | {"id": f"c{i}", "source": s} for i, s in enumerate(sources)]
        if markdown:
            text = {"cell_type": "markdown", "id": "text", "metadata": {}, "source": markdown}
            notebook["cells"].append(text)
        (self.folder / name).write_text(json.dumps(notebook))
        self.open(name)

    def wait_for_kernel(self):
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        self.page.wait_for_function(f"{kernel}?.info.then(() => true)")

    def command(self, name):
        self.page.evaluate("name => { jupyterapp.commands.execute(name) }", name)

    def start(self, index):
        """Run a code cell as a user does, and return its outputs."""
        cell = self.cells.nth(index)
        cell.locator(".cm-content").click()
        self.page.keyboard.press("Control+Enter")
        return cell.locator(".jp-OutputArea")

    def finish(self, index, count):
        expect(self.cells.nth(index).locator(".jp-InputPrompt")).to_have_text(f"[{count}]:")

    def run_all(self):
        self.command("notebook:clear-all-cell-outputs")
        expect(self.cells.locator(".jp-OutputArea-child")).to_have_count(0)
        self.command("notebook:run-all-cells")

    def photograph(self, name, subject):
        """Keep a screenshot in each theme, for a person to look at."""
        for theme, is_light in (("dark", "false"), ("light", "true")):
            self.page.emulate_media(color_scheme=theme)
            expect(self.page.locator("body")).to_have_attribute("data-jp-theme-light", is_light)
            expect(self.page.locator("#jupyterlab-splash")).to_have_count(0)
            subject.evaluate("element => element.scrollIntoView()")
            self.page.screenshot(path=SCREENSHOTS / f"{name}-{theme}.png")


@pytest.fixture
def lab(page, server):
    yield Lab(page, server)
    headers = {"Authorization": f"token {server['token']}"}
    for kernel in page.request.get(f"{server['url']}api/kernels", headers=headers).json():
        page.request.delete(f"{server['url']}api/kernels/{kernel['id']}", headers=headers)
