"""Runs work in a process of its own, so that no measurement inherits from the one before."""

import json
import multiprocessing
import os
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, NamedTuple, ParamSpec, TypeVar

from fjsp_pipeline.cli.exits import Exit

ROOT = Path(__file__).parents[1]

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_RSS_BYTES = 1 if sys.platform == "darwin" else 1024


class Finished(NamedTuple):
    began: float
    """On the clock that stamps files."""
    seconds: float
    peak_mb: float
    output: str

    def json(self) -> Any:
        return json.loads(self.output)


def fresh(
    work: Callable[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs
) -> _Result:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *args, **kwargs).result()


def fjsp(*words: object, **environment: str) -> Finished:
    """Run the real command, and wait for it."""
    command = [sys.executable, "-m", "fjsp_pipeline", *map(str, words)]
    with TemporaryFile("w+") as output, TemporaryFile("w+") as errors:
        began, started = time.time(), time.perf_counter()
        child = subprocess.Popen(
            command, stdout=output, stderr=errors, env=os.environ | environment
        )
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if child.returncode not in (Exit.DONE, Exit.ATTENTION):
            raise RuntimeError(f"fjsp {words[0]} ended with {child.returncode}:\n{errors.read()}")
        return Finished(began, seconds, usage.ru_maxrss * _RSS_BYTES / 1e6, output.read())
