"""What surrounds every solve that a command makes."""

from collections.abc import Iterator
from contextlib import contextmanager

from fjsp_pipeline.cli.exits import UsageError
from fjsp_pipeline.cli.terminal import show_status, tell
from fjsp_pipeline.solve.result import Progress


@contextmanager
def solving() -> Iterator[None]:
    """In a terminal, show that planning has begun, and clear the progress away afterwards."""
    from fjsp_pipeline.solve.mip import ModelError  # Slow to import.

    show_status("Planning")
    try:
        yield
    except ModelError as error:
        raise UsageError(f"--write-model {error}.") from error
    finally:
        show_status("")


def watch(progress: Progress) -> None:
    """Pass on the solver's notices and, in a terminal, show how far it has come."""
    if progress.objective is None:
        tell(progress.stage)
        return
    bound = "" if progress.bound is None else f", bound {progress.bound:,.1f}"
    show_status(f"{progress.seconds:5.1f} s  {progress.stage}: {progress.objective:,.1f}{bound}")
