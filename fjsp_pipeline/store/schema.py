"""The database's format: its version, and the migrations that lead to it.

To change a table, add the next numbered file to sql/migrations and leave the others as they are.
Views and comments hold no data: they are edited in place, and each release lays them anew.
"""

import tomllib
from collections.abc import Iterator
from typing import Any

import duckdb

from fjsp_pipeline import __version__
from fjsp_pipeline.store.database import SQL, Database


def migrations() -> list[str]:
    """The scripts in order. A database's format version is the number that it has had."""
    scripts = sorted((SQL / "migrations").iterdir(), key=lambda script: script.name)
    return [script.read_text(encoding="utf-8") for script in scripts]


def format_version(connection: duckdb.DuckDBPyConnection) -> int:
    """0 for a database that is not ours, or not yet."""
    listed = "FROM duckdb_tables() WHERE schema_name = 'main' AND table_name = 'database_format'"
    if not connection.execute(listed).fetchall():
        return 0
    [(version,)] = connection.execute("SELECT max(format_version) FROM database_format").fetchall()
    return int(version or 0)


def migrate(database: Database) -> None:
    """Bring an empty or older database to today's format."""
    scripts = migrations()
    pending = scripts[format_version(database.connection) :]
    if not pending and database.value("SELECT written_by FROM database_format") == __version__:
        return
    for script in (*pending, (SQL / "views.sql").read_text(encoding="utf-8")):
        database.write(script)
    database.write(";".join(_comments(database)))
    database.write(
        "UPDATE database_format SET format_version = $1, written_by = $2", len(scripts), __version__
    )


def _comments(database: Database) -> Iterator[str]:
    words: dict[str, Any] = tomllib.loads((SQL / "comments.toml").read_text(encoding="utf-8"))
    views = {name for (name,) in database.rows("SELECT view_name FROM duckdb_views()")}
    for table, described in words["tables"].items():
        kind = "VIEW" if table.rpartition(".")[2] in views else "TABLE"
        yield f"COMMENT ON {kind} {table} IS {_literal(described['about'])}"
        for column in database.connection.sql(f"FROM {table}").columns:
            comment = described.get(column) or words["columns"][column]
            yield f'COMMENT ON COLUMN {table}."{column}" IS {_literal(comment)}'


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
