"""Other solvers on the same work.

Each is a program of its own, since OR-Tools and highspy cannot share a process. It needs nothing
of the product but the plain classes in `shop`, so it can live in another environment.
"""

import pickle
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.peers.exchange import Answer, Task

_ROOT = Path(__file__).parents[2]


def installed(python: str) -> bool:
    try:
        tried = subprocess.run([python, "-c", "import ortools, pyjobshop"], capture_output=True)
    except OSError:
        return False
    return tried.returncode == 0


def ask(python: str, peer: str, task: Task) -> Answer | None:
    """None if the peer has found no plan in its time."""
    with TemporaryDirectory() as scratch:
        letter = Path(scratch, "letter")
        letter.write_bytes(pickle.dumps(task))
        subprocess.run([python, "-m", f"{__name__}.{peer}", letter], cwd=_ROOT, check=True)
        answer: Answer | None = pickle.loads(letter.read_bytes())
    return answer
