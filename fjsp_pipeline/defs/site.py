"""One line's place in a Dagster project: its folders, its shifts and the names of its parts."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, time
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import dagster as dg

from fjsp_pipeline import ingest
from fjsp_pipeline.defs.partitions import ShiftPartitions
from fjsp_pipeline.defs.planner import Planner
from fjsp_pipeline.shop.shifts import Calendar
from fjsp_pipeline.solve.options import Options
from fjsp_pipeline.store.errors import StoreError
from fjsp_pipeline.store.store import Store

_CALENDAR_FOR_WANT_OF_ONE = Calendar(ZoneInfo("UTC"), (time(6), time(14), time(22)))


@dataclass(frozen=True)
class Site:
    data: Path
    out: Path
    shifts: ShiftPartitions
    name: str | None = None
    options: Options = field(default_factory=Options)
    """The launchpad's defaults."""

    @property
    def resource_key(self) -> str:
        return self.named("planner")

    def named(self, part: str) -> str:
        return f"{self.name}_{part}" if self.name else part

    def key(self, asset: str) -> dg.AssetKey:
        return dg.AssetKey([self.name, asset] if self.name else asset)

    def planner(self, context: dg.AssetExecutionContext) -> Planner:
        planner: Planner = getattr(context.resources, self.resource_key)
        return planner

    def moments(self, context: dg.AssetExecutionContext) -> list[int]:
        """When this run plans: at the start of each of its shifts, or at the moment of a replan."""
        replan_at = self.planner(context).replan_at
        if replan_at is not None:
            return [replan_at]
        return [shift.start for shift in self.shifts.shifts_in(context.partition_time_window)]

    def describe(
        self,
        context: dg.AssetExecutionContext,
        asset: dg.AssetKey,
        moment: int,
        metadata: Mapping[str, object],
    ) -> None:
        """Give metadata to the partition of `moment`. Dagster plots numbers over the partitions."""
        key = None if context.has_partition_key else self.shifts.key_at(moment)
        context.add_asset_metadata(metadata, asset, key)

    def check_calendar(self) -> None:
        """Partitions are fixed when Dagster loads the code, but plant.toml may change after."""
        with suppress(ingest.BadInput):
            if ingest.read_settings(self.data).calendar != self.shifts.calendar:
                raise dg.Failure("The shifts in plant.toml have changed. Reload the code location.")

    def run_config(self, settings: Mapping[str, object]) -> dict[str, Any]:
        return {"resources": {self.resource_key: {"config": dict(settings)}}}


def find_shifts(data: Path, out: Path) -> ShiftPartitions:
    """The partitions for these folders, however broken they are.

    A code location that does not load has no schedule to recover with and no run to show the
    faults. So an unreadable plant.toml falls back on the calendar that was last stored.
    """
    calendar, days = _CALENDAR_FOR_WANT_OF_ONE, list[date]()
    with suppress(StoreError, ingest.BadInput, OSError), Store.snapshot(out) as store:
        if first_day := store.inputs.first_orders_day():
            calendar, days = store.plant().calendar, [first_day]
    with suppress(ingest.BadInput, OSError):
        calendar = ingest.read_settings(data).calendar
    with suppress(ingest.BadInput, OSError):
        days += ingest.list_files(data).order_days
    days = days or [date.today()]
    return ShiftPartitions(calendar, min(days), max(days))
