"""Tab completes the command in real shells."""

import os
import pty
import select
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHELLS = {
    "bash": (["--norc"], 'eval "$(lobnb completion bash)"'),
    "bash with bash-completion": (
        ["--norc"],
        '. /usr/share/bash-completion/bash_completion; eval "$(lobnb completion bash)"',
    ),
    "zsh": (["-f"], 'autoload compinit; compinit -u -D; eval "$(lobnb completion zsh)"'),
    "fish": (["--no-config"], "lobnb completion fish | source"),
}
# What is typed before Tab, and the words that the line then has.
CASES = {
    "impa": "impatience",
    "fit --mod": "fit|--model",
    "fit --model de": "fit|--model|dejd",
    "fit --model=de": "fit|--model=dejd",
    "smile --model hyper,re": "smile|--model|hyper,regime",
    "check synth": "check|synthetic",
    "check my": "check|my book.csv",
    "check bit": "check|bits.csv",
    "fit -step 10s --model de": "fit|-step|10s|--model|dejd",
    "fills --trades=bit": "fills|--trades=bits.csv",
    "fills --trades my": "fills|--trades|my book.csv",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A folder with a file to complete, and a lobnb that reports the words of other commands."""
    folder = tmp_path_factory.mktemp("shell")
    (folder / "bin").mkdir()
    (folder / "my book.csv").touch()
    (folder / "bits.csv").touch()  # which starts as the name of a day in the catalogue does
    real = folder / "bin/real"
    subprocess.run(["go", "build", "-o", real, "./lobnb/cmd/lobnb"], cwd=ROOT, check=True)
    wrapper = folder / "bin/lobnb"
    wrapper.write_text(
        '#!/bin/sh\ncase $1 in completion|__finish) exec real "$@";; esac\nIFS="|"; echo "<<$*>>"\n'
    )
    wrapper.chmod(0o755)
    return folder


def next_report(terminal: int) -> str:
    seen = b""
    while b">>" not in seen.partition(b"<<")[2]:
        assert select.select([terminal], [], [], 60)[0], seen
        chunk = os.read(terminal, 4096)
        if b"\x1b[0c" in chunk:  # fish 4 waits for the terminal to say what it is
            os.write(terminal, b"\x1b[?0c")
        seen += chunk
    return seen.partition(b"<<")[2].partition(b">>")[0].decode()


@pytest.mark.parametrize("name", SHELLS)
def test_tab_completes(name: str, folder: Path) -> None:
    shell = name.split()[0]
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    flags, setup = SHELLS[name]
    path = f"{folder}/bin:{os.environ['PATH']}"
    child, terminal = pty.fork()
    if child == 0:
        os.chdir(folder)
        os.execvpe(shell, [shell, *flags], {"PATH": path, "HOME": str(folder), "TERM": "xterm"})
    try:
        os.write(terminal, f"{setup}; lobnb ready\n".encode())
        assert next_report(terminal) == "ready"
        for typed, words in CASES.items():
            os.write(terminal, f"lobnb {typed}\t\n".encode())
            assert next_report(terminal) == words
    finally:
        os.close(terminal)
        os.waitpid(child, 0)
