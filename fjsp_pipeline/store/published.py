"""Reads fjsp.duckdb by way of a copy, so that neither a run nor a SQL client is in the way."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from fjsp_pipeline import __version__
from fjsp_pipeline.store import schema
from fjsp_pipeline.store.errors import Refused, StoreError
from fjsp_pipeline.store.folder import OutFolder


@contextmanager
def throwaway_copy(folder: OutFolder) -> Iterator[Path]:
    """The path of a copy of the published database. No file is there if none is published."""
    with TemporaryDirectory(prefix="fjsp-") as scratch:
        copy = Path(scratch) / folder.database.name
        try:
            if folder.database.exists():
                shutil.copyfile(folder.database, copy)
        except OSError as error:
            raise StoreError(f"Could not read {folder.database}: {error}") from error
        yield copy


def open_copy(copy: Path, folder: OutFolder) -> duckdb.DuckDBPyConnection:
    """A read-only connection, once it is clear that this release understands the file."""
    try:
        connection = duckdb.connect(copy, read_only=True)
    except duckdb.Error as error:
        cause = str(error).splitlines()[0].replace(str(copy), folder.database.name)
        raise Refused(
            f"{folder.database} is damaged, or needs a newer release ({cause}). If it is damaged, "
            "move it away and run again: the working copy takes its place. Or restore a backup."
        ) from error
    try:
        if not require_known_format(connection, folder.database):
            raise Refused(f"{folder.database} was not written by fjsp. Choose another out folder.")
    except BaseException:
        connection.close()
        raise
    return connection


def require_known_format(connection: duckdb.DuckDBPyConnection, path: Path) -> int:
    """The format version of the database at `path`, unless a newer release has written it."""
    found, known = schema.format_version(connection), len(schema.migrations())
    if found > known:
        raise Refused(
            f"{path} was written by a newer release: it has format {found}, and fjsp "
            f"{__version__} reads up to format {known}. It is untouched. Upgrade fjsp-pipeline."
        )
    return found
