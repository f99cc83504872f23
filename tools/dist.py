"""Builds the command for each platform, and packs it with its manual and licences."""

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COMMAND = "./lobnb/cmd/lobnb"
PLATFORMS = [f"{s}/{cpu}" for s in ("linux", "darwin", "windows") for cpu in ("amd64", "arm64")]
NOTICES = ("LICENSE", "LICENCE", "COPYING", "NOTICE", "PATENTS")


def main() -> None:
    """Fill the output folder with one archive for each platform, and SHA256SUMS."""
    parser = argparse.ArgumentParser(prog="make dist", description=__doc__)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--platforms", default="", help="such as 'linux/amd64 darwin/arm64'")
    options = parser.parse_args()
    platforms = options.platforms.split() or PLATFORMS
    if unknown := set(platforms) - set(PLATFORMS):
        parser.error(f"cannot build for {min(unknown)}; choose from {' '.join(PLATFORMS)}")

    options.out.mkdir(parents=True, exist_ok=True)
    for platform in platforms:
        with tempfile.TemporaryDirectory(dir=options.out, prefix=".") as stage:
            archive = pack(platform, Path(stage).resolve())
            print(archive.replace(options.out / archive.name), flush=True)
    sums = options.out / ".SHA256SUMS"
    sums.write_text(
        "".join(
            f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}\n"
            for path in sorted(options.out.glob("lobnb-*"))
        )
    )
    sums.replace(options.out / "SHA256SUMS")


def pack(platform: str, stage: Path) -> Path:
    """Build and pack one platform's command in an empty folder."""
    system, cpu = platform.split("/")
    folder = stage / f"lobnb-{system}-{cpu}"
    target = {"GOOS": system, "GOARCH": cpu, "CGO_ENABLED": "0", "GOWORK": "off"}

    def go(*arguments: str) -> str:
        done = subprocess.run(
            ["go", *arguments], cwd=ROOT, env=os.environ | target, stdout=subprocess.PIPE, text=True
        )
        if done.returncode != 0:
            sys.exit(f"Could not build for {platform}: see the error above.")
        return done.stdout

    go("build", "-trimpath", "-ldflags=-s -w", "-o", f"{folder}/", COMMAND)
    for path in (ROOT / "LICENSE", *ROOT.glob("*.md")):
        shutil.copy(path, folder)
    shutil.copytree(ROOT / "docs", folder / "docs")

    # The licences of what is linked in ask to be passed on with it.
    modules = "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}"
    linked = set(go("list", "-deps", "-f", modules, COMMAND).splitlines())
    for line in linked | {"go " + go("env", "GOROOT").strip()}:
        module, source = line.split(" ", 1)
        for path in Path(source).iterdir():
            if path.is_file() and path.name.upper().startswith(NOTICES):
                (folder / "licenses" / module).mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, folder / "licenses" / module / path.name)
    kind = "zip" if system == "windows" else "gztar"
    return Path(shutil.make_archive(str(folder), kind, stage, folder.name, owner="root"))


if __name__ == "__main__":
    main()
