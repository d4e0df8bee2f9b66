"""Standard output carries a command's answer; standard error carries everything else."""

import os
import re
import shlex
import shutil
import sys
from pathlib import Path
from typing import TextIO

_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str, *, verbatim: bool = False) -> None:
    """Print an answer. Only one that is meant for another program should be `verbatim`."""
    show_status("")
    _write(sys.stdout, text if verbatim else f"{_harmless(text)}\n")


def tell(text: str) -> None:
    """Print a notice, a warning or an error."""
    show_status("")
    _write(sys.stderr, f"{_harmless(text)}\n")


def show_status(text: str) -> None:
    """In a terminal, replace the line that says what is going on."""
    if sys.stderr.isatty():
        width = shutil.get_terminal_size().columns - 1
        _write(sys.stderr, f"\r{text[:width]:<{width}}\r")


def command(*words: str, **folders: Path) -> str:
    """An `fjsp` command that is safe to paste into a shell. Default folders are left out."""
    flags = [
        word
        for name, folder in folders.items()
        if folder != Path(name)
        for word in (f"--{name}", str(folder))
    ]
    return shlex.join(["fjsp", *words, *flags])


def _harmless(text: str) -> str:
    """Names come from people's files, and must not be able to steer the terminal."""
    return _CONTROL_CHARACTER.sub(lambda found: f"\\x{ord(found[0]):02x}", text)


def _write(stream: TextIO, text: str) -> None:
    """A reader that has gone, as in `fjsp run | head -1`, must not stop the work."""
    try:
        stream.write(text)
        stream.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
