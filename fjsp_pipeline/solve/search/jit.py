"""How the search's functions are compiled, and where the machine code is kept."""

import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

_numba: Any = numba  # Its annotations leave out options that are used here.
_Function = TypeVar("_Function", bound=Callable[..., Any])

# The kernels allocate nothing, so they run without reference counting, which would cost more
# than the work itself wherever a tuple of arrays is passed on.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _cache_folder() -> Path | None:
    """A writable folder named after the versions of the sources.

    Numba notices a change only in the file of the cached function, not in those that it calls.
    """
    here = Path(__file__).parent
    stamps = [
        (path, path.stat().st_mtime_ns)
        for path in sorted(here.parent.rglob("*.py"))
        if b"jit import" in path.read_bytes() or path.name == "tables.py"
    ]
    sources = repr((stamps, numba.__version__, sys.version)).encode()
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


def _with_plain_integers(dispatcher: Any) -> Any:
    """Have callers pass every integer as int64, so that the function is compiled only once.

    Left alone, Numba compiles it again for each width of integer and for each constant.
    """
    find_template = dispatcher.get_call_template

    def widened(kind: Any) -> Any:
        return (
            _numba.int64 if isinstance(kind, _numba.types.Integer) else _numba.types.unliteral(kind)
        )

    dispatcher.get_call_template = lambda args, kws: find_template(tuple(map(widened, args)), kws)
    return dispatcher


def inlined(function: _Function) -> _Function:
    """A small function that melts into its callers."""
    compiled = _numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    return cast(_Function, _with_plain_integers(compiled))


def shared(function: _Function) -> _Function:
    """A large function that is compiled once, however many kernels call it."""
    compiled = _numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)
    return cast(_Function, _with_plain_integers(compiled))


def kernel(function: _Function) -> _Function:
    """A function that Python calls. It runs without the GIL, and is cached where that can be."""
    config = _numba.config
    usual_folder = config.CACHE_DIR
    config.CACHE_DIR = str(CACHE_FOLDER or "")
    try:
        compiled = _numba.njit(nogil=True, cache=CACHE_FOLDER is not None, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = usual_folder
    return cast(_Function, compiled)
