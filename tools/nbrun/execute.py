"""Runs one notebook in a kernel of its own."""

import os
import re
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import nbformat
from jupyter_client.kernelspec import NoSuchKernel
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")


@dataclass
class Result:
    """A notebook as far as it ran, and what stopped it, if anything did."""

    path: Path
    notebook: NotebookNode | None
    error: str | None
    seconds: float = 0


async def execute(path: Path, kernel: str, timeout: int) -> Result:
    """Run the cells in order until one fails or takes more than `timeout` seconds."""
    try:
        notebook = read(path)
    except (OSError, ValueError, AttributeError, nbformat.ValidationError) as error:
        return Result(path, None, f"not a readable notebook: {str(error).splitlines()[0]}")

    start = time.monotonic()
    # A kernel that has to be killed leaves its files behind: give it a folder to lose.
    with tempfile.TemporaryDirectory(prefix="lobnb") as scratch, tempfile.TemporaryFile() as log:
        manager = AsyncKernelManager(kernel_name=kernel)
        client = NotebookClient(
            notebook, km=manager, timeout=timeout, record_timing=False, coalesce_streams=True
        )
        try:
            problem = await _start(client, path.parent, scratch, log) or await _run_cells(client)
        finally:
            if client.kc is not None:
                client.kc.stop_channels()
            # nbclient drops a kernel that fails to start. The others are asked to stop
            # before they are killed, since only GoNB can end the gopls that it started.
            if client.km is not None and manager.has_kernel:
                await manager.shutdown_kernel()
    return Result(path, notebook, problem, time.monotonic() - start)


def read(path: Path) -> NotebookNode:
    """Read a notebook without its outputs, so that old ones cannot pass for new."""
    notebook: NotebookNode = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = []
            cell.execution_count = None
    return notebook


async def _start(client: NotebookClient, folder: Path, scratch: str, log: IO[bytes]) -> str | None:
    environment = os.environ | {"LOBNB_HEADLESS": "1", "TMPDIR": scratch}
    try:
        await client.async_start_new_kernel(cwd=folder, env=environment, stdout=log, stderr=log)
        await client.async_start_new_kernel_client()
    except (NoSuchKernel, RuntimeError, OSError) as error:
        log.seek(0)
        return f"the kernel did not start: {error}\n{log.read().decode(errors='replace')}"
    return None


async def _run_cells(client: NotebookClient) -> str | None:
    client.reset_execution_trackers()
    for index, cell in enumerate(client.nb.cells):
        try:
            await client.async_execute_cell(
                cell, index, execution_count=client.code_cells_executed + 1
            )
        except CellExecutionError:
            return _describe(cell, client.code_cells_executed, "failed")
        except CellTimeoutError:
            return _describe(cell, client.code_cells_executed, f"ran over {client.timeout} s")
        except DeadKernelError:
            return _describe(cell, client.code_cells_executed, "stopped the kernel")
    return None


def _describe(cell: NotebookNode, count: int, what: str) -> str:
    """Give the cell's source, numbered as in GoNB's messages, then all that it printed."""
    tags = "".join(f" ({tag})" for tag in cell.metadata.get("tags", []))
    source = [f"{n:3} | {line}" for n, line in enumerate(cell.source.splitlines(), 1)]
    printed = ""
    for output in cell.outputs:
        if output.output_type == "stream":
            printed += output.text
        elif output.output_type == "error":
            message = "\n".join(output.traceback) or output.evalue
            if message not in printed:
                printed += message + "\n"
    return "\n".join([f"cell [{count}]{tags} {what}", *source, "", COLOUR_CODE.sub("", printed)])
