"""Makes Ctrl-C work even while the main thread is inside a compiler or a solver."""

import os
import signal
import socket
import threading
import time

from fjsp_pipeline.cli.exits import Exit
from fjsp_pipeline.cli.terminal import tell

MESSAGE = "Stopped. The plan that was being made has not been published."
_GRACE_S = 1.5

pressed = threading.Event()
"""Some libraries answer Ctrl-C with an error of their own, which is then no fault."""


def insist() -> None:
    """End the process if it has not ended by itself shortly after Ctrl-C.

    That is safe because every result file is replaced whole.
    """
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    signal.set_wakeup_fd(writer.fileno())
    threading.Thread(target=_end_after_interrupt, args=(reader, writer), daemon=True).start()


def relent() -> None:
    """Leave Ctrl-C to a command that needs time to shut down."""
    signal.set_wakeup_fd(-1)


def _end_after_interrupt(reader: socket.socket, writer: socket.socket) -> None:
    with reader, writer:
        while signal.SIGINT not in reader.recv(1):
            pass
        pressed.set()
        time.sleep(_GRACE_S)
        tell(MESSAGE)
        os._exit(Exit.FAILED)
