"""What assets and checks show in the UI.

Names come from people's files, so they go into tables, which Dagster shows as plain text, and
never into Markdown.
"""

import base64
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import islice
from zoneinfo import ZoneInfo

import dagster as dg

_OFFENDERS_SHOWN = 100

Row = Mapping[str, object]


def table(
    rows: Iterable[Row], zone: ZoneInfo | None = None
) -> dg.TableMetadataValue | dg.TextMetadataValue:
    """Rows as a table, with their times in the plant's time zone."""
    records = [
        dg.TableRecord({column: _cell(value, zone) for column, value in row.items()})
        for row in rows
    ]
    return dg.MetadataValue.table(records) if records else dg.MetadataValue.text("no rows")


def picture(png: bytes, title: str) -> dg.MarkdownMetadataValue:
    encoded = base64.b64encode(png).decode()
    return dg.MetadataValue.md(f"![{title}](data:image/png;base64,{encoded})")


def verdict(check: dg.AssetCheckSpec, offenders: Sequence[Row]) -> dg.AssetCheckResult:
    """Passes if there are no offenders. Only a check that stops the run counts as an error."""
    return dg.AssetCheckResult(
        asset_key=check.asset_key,
        check_name=check.name,
        passed=not offenders,
        severity=dg.AssetCheckSeverity.ERROR if check.blocking else dg.AssetCheckSeverity.WARN,
        metadata={"count": len(offenders), "found": table(islice(offenders, _OFFENDERS_SHOWN))},
    )


def _cell(value: object, zone: ZoneInfo | None) -> str | int | float | bool | None:
    if isinstance(value, datetime):
        return value.astimezone(zone).isoformat(" ")
    if isinstance(value, float):
        return round(value, 3)
    return value if value is None or isinstance(value, str | int) else str(value)
