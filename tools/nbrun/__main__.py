"""The runner's command line."""

import argparse
import asyncio
import os
import signal
import sys
import textwrap
from pathlib import Path

from nbrun import figures, store
from nbrun.execute import Result, execute


def main() -> int:
    """Return 0 if everything passed and 1 if not; bad usage exits with 2."""
    parser = argparse.ArgumentParser(prog="nbrun", description="Execute and check notebooks.")
    parser.add_argument("folder", type=Path, help="where the notebooks are")
    parser.add_argument("--out", type=Path, required=True, help="folder for the executed copies")
    parser.add_argument("--only", default="", help="name prefixes; skips the check of the figures")
    parser.add_argument("--refresh", action="store_true", help="also update the originals")
    parser.add_argument("--kernel", default="lobnb", help="the name of another Jupyter kernel")
    parser.add_argument("--timeout", type=positive, default=300, help="seconds for one cell")
    parser.add_argument("--jobs", type=positive, default=cores(), help="notebooks run at once")
    options = parser.parse_args()

    prefixes = options.only.replace(",", " ").split()
    paths = sorted(options.folder.glob("[!.]*.ipynb"))
    if not paths:
        parser.error(f"there are no notebooks in {options.folder}")
    if options.out.resolve() == options.folder.resolve():
        parser.error("--out is the notebooks' own folder: use --refresh to update them")
    for prefix in prefixes:
        if not any(path.name.startswith(prefix) for path in paths):
            names = ", ".join(path.stem for path in paths)
            parser.error(f"no notebook's name starts with {prefix}. There are: {names}")
    if prefixes:
        paths = [path for path in paths if path.name.startswith(tuple(prefixes))]

    print(f"Executing on {os.environ.get('LOBNB_DATA', 'the synthetic day')}", flush=True)
    try:
        results = asyncio.run(run_all(paths, options))
    except (KeyboardInterrupt, asyncio.CancelledError):
        print("Interrupted", file=sys.stderr)
        return 130

    # Nobody watches the cells, so what they warn of is repeated here.
    for warning in sorted({line for result in results for line in warnings(result)}):
        print(warning)
    verdicts = [result.error is None for result in results]
    if not prefixes:
        missing = figures.problems(result.notebook for result in results if result.notebook)
        report("the paper's figures", "\n".join(missing) or None)
        verdicts.append(not missing)
    print(f"{verdicts.count(True)} passed, {verdicts.count(False)} failed")
    return 0 if all(verdicts) else 1


async def run_all(paths: list[Path], options: argparse.Namespace) -> list[Result]:
    """Execute, store and report the notebooks, several at a time."""
    slots = asyncio.Semaphore(options.jobs)

    async def run(path: Path) -> Result:
        async with slots:
            result = await run_one(path, options)
        report(f"{path.name} ({result.seconds:.0f} s)", result.error)
        return result

    # A long notebook that started last would leave the other cores idle.
    tasks = [asyncio.create_task(run(path)) for path in sorted(paths, key=cells, reverse=True)]
    everything = asyncio.gather(*tasks)
    # Kernels are not in this process group: they stop only if each task unwinds.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, everything.cancel)
    try:
        return await everything
    finally:
        await asyncio.wait(tasks)


async def run_one(path: Path, options: argparse.Namespace) -> Result:
    """Execute a notebook, and store the copy and, if asked, the new outputs."""
    version = modified(path)
    copy = options.out / path.name
    copy.unlink(missing_ok=True)
    result = await execute(path, options.kernel, options.timeout)
    if result.notebook is None:
        return result
    store.write(result.notebook, copy)
    if options.refresh and result.error is None:
        if modified(path) == version:
            store.write(store.tidy(result.notebook), path)
        else:
            result.error = "it was edited while it ran, so its outputs were not refreshed"
    return result


def report(name: str, error: str | None) -> None:
    """Print a verdict, and under it the reason for a failure."""
    if error is None:
        print(f"ok    {name}", flush=True)
    else:
        print(f"FAIL  {name}\n{textwrap.indent(error.rstrip(), ' ' * 6)}\n", flush=True)


def warnings(result: Result) -> list[str]:
    """Return the warnings that a notebook's cells wrote to their standard error."""
    executed = result.notebook.cells if result.notebook else []
    outputs = [output for cell in executed for output in cell.get("outputs", [])]
    printed = "".join(output.text for output in outputs if output.get("name") == "stderr")
    return [line for line in printed.splitlines() if line.startswith("Warning: ")]


def modified(path: Path) -> int | None:
    """Return when a file last changed, or None if it is not there."""
    return path.stat().st_mtime_ns if path.exists() else None


def cells(path: Path) -> int:
    """Count a notebook's cells of code, roughly. Running it reports any fault in the file."""
    try:
        return path.read_bytes().count(b'"cell_type": "code"')
    except OSError:
        return 0


def cores() -> int:
    """Count the processors that this process may use."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def positive(text: str) -> int:
    """Parse a whole number above zero."""
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


if __name__ == "__main__":
    sys.exit(main())
