"""How the search's functions are compiled, and where the machine code is kept."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])

# The kernels allocate nothing, so they run without reference counting, which would cost more
# than the work itself wherever a tuple of arrays is passed on.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _cache_folder() -> Path | None:
    """A writable folder named after the sources.

    Numba notices a change only in the file of the cached function, not in those that it calls.
    """
    here = Path(__file__).parent
    sources = b"".join(path.read_bytes() for path in sorted(here.glob("*.py")))
    name = f"kernels-{hashlib.sha256(sources).hexdigest()[:12]}"
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    for parent in (chosen, here / "__pycache__", Path(user_cache, "fjsp-pipeline")):
        if not parent or not Path(parent).is_absolute():
            continue
        folder = Path(parent, name)
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK):
            return folder
    return None


CACHE_FOLDER = _cache_folder()


def inlined(function: _Function) -> _Function:
    """A small function that melts into its callers."""
    compiled = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    return cast(_Function, compiled)


def shared(function: _Function) -> _Function:
    """A large function that is compiled once, however many kernels call it."""
    return cast(_Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def kernel(function: _Function) -> _Function:
    """A function that Python calls. It runs without the GIL, and is cached where that can be."""
    config: Any = numba.config
    usual_folder = config.CACHE_DIR
    config.CACHE_DIR = str(CACHE_FOLDER or "")
    try:
        compiled = numba.njit(nogil=True, cache=CACHE_FOLDER is not None, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = usual_folder
    return cast(_Function, compiled)
