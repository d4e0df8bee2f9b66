"""The private database that runs write to, and its publication as fjsp.duckdb.

Any open DuckDB client would block a writer, so clients only ever see a copy. Each commit gives
the database a new revision, and a receipt names the revision that was published last. A
fjsp.duckdb of any revision but these two was put there by the user: it is a restored backup.
"""

import shutil
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4

import duckdb

from fjsp_pipeline.store import schema
from fjsp_pipeline.store.database import Database
from fjsp_pipeline.store.errors import Refused
from fjsp_pipeline.store.folder import OutFolder, fingerprint, in_use, put_in_place
from fjsp_pipeline.store.published import open_copy, require_known_format, throwaway_copy

_REVISION = "SELECT revision FROM database_format"


class Receipt(NamedTuple):
    revision: str = ""
    fingerprint: str = ""


class WorkingDatabase(Database):
    """Only the holder of the folder's lock may use one."""

    def __init__(self, folder: OutFolder) -> None:
        super().__init__(folder.working)
        self._folder = folder
        self._committed_writes = 0

    def prepare(self) -> None:
        """Settle which database counts, and bring it to today's format."""
        published, receipt = self._published_revision(), self._receipt
        working = self._working_revision()
        if published and not (working and published in (working, receipt.revision)):
            self._adopt_published()
        if published and published != receipt.revision:
            self._keep(Receipt(published))
        require_known_format(self.connection, self.path)
        schema.migrate(self)

    def publish(self) -> list[str]:
        """Commit, and put a copy in the place of fjsp.duckdb. Returns warnings."""
        target = self._folder.database
        if self.writes > self._committed_writes:
            self.execute("UPDATE database_format SET revision = $1", uuid4().hex)
        revision = self.value(_REVISION)
        if self._receipt == (revision, fingerprint(target)) and not _log_of(target).exists():
            return []
        self.commit()
        self._committed_writes = self.writes
        with self._folder.draft(target.name) as draft:
            shutil.copyfile(self.path, draft)
            try:
                _log_of(target).unlink(missing_ok=True)
                put_in_place(draft, target)
            except PermissionError:  # Windows replaces no file that a client has open.
                return [in_use(target)]
        self._keep(Receipt(revision, fingerprint(target) or ""))
        return []

    def _published_revision(self) -> str | None:
        found = fingerprint(self._folder.database)
        if found is None:
            return None
        if found == self._receipt.fingerprint:
            return self._receipt.revision
        with throwaway_copy(self._folder) as copy, open_copy(copy, self._folder) as connection:
            [(revision,)] = connection.execute(_REVISION).fetchall()
        return str(revision)

    def _working_revision(self) -> str | None:
        """None where there is nothing to go on with. A damaged file is set aside."""
        if self.path.exists():
            try:
                return self.value(_REVISION) if schema.format_version(self.connection) else None
            except duckdb.Error as error:
                self.close()
                if self._receipt.revision and not self._folder.database.exists():
                    raise Refused(
                        f"{self._folder.database} is missing, and its working copy cannot be "
                        "read. Restore a backup, or delete the out folder to start over."
                    ) from error
                self.path.replace(self.path.with_name("damaged.duckdb"))
        _log_of(self.path).unlink(missing_ok=True)
        return None

    def _adopt_published(self) -> None:
        self.close()
        with self._folder.draft(self.path.name) as draft:
            shutil.copyfile(self._folder.database, draft)
            open_copy(draft, self._folder).close()
            _log_of(self.path).unlink(missing_ok=True)
            put_in_place(draft, self.path)

    @property
    def _receipt(self) -> Receipt:
        return Receipt(*self._folder.note("published"))

    def _keep(self, receipt: Receipt) -> None:
        self._folder.keep_note("published", receipt)


def _log_of(database: Path) -> Path:
    """DuckDB replays this file into whichever database it finds beside it."""
    return database.with_name(f"{database.name}.wal")
