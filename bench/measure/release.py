"""The latest release, as a peer."""

import os
import subprocess
import tempfile
from pathlib import Path

from measure.common import ROOT, WORK, Line, duration

RELEASE = "9b1f050"
# This checkout's flags must not reach the release's compiler.
ENVIRONMENT = {k: v for k, v in os.environ.items() if k not in ("GOFLAGS", "MAKEFLAGS")}


def check_out(commit: str, folder: Path) -> Path:
    """Make a new checkout of a commit."""
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, folder], check=True)
    subprocess.run(["git", "checkout", "--quiet", "--detach", commit], cwd=folder, check=True)
    return folder


def made(target: str) -> Path:
    """Return the release's checkout, which is kept between runs, after making a target in it."""
    checkout = WORK / RELEASE
    if not checkout.exists():
        check_out(RELEASE, Path(tempfile.mkdtemp(dir=WORK))).rename(checkout)
    done = subprocess.run(["make", target], cwd=checkout, env=ENVIRONMENT, capture_output=True)
    if done.returncode != 0:
        raise SystemExit((done.stdout + done.stderr).decode(errors="replace"))
    return checkout


def beside_release(work: str, ours: float, theirs: float) -> Line:
    """Give a time as a share of the release's."""
    versus = f"release {RELEASE} {duration(theirs)}"
    return Line(work, duration(ours), versus, f"{ours / theirs:.2f}")
