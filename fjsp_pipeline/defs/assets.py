"""What all assets of a line have in common. Each is named after the table that it stands for."""

import warnings
from collections.abc import Callable, Iterator, Sequence

import dagster as dg

from fjsp_pipeline.defs.metadata import PREVIEW_ROWS, table
from fjsp_pipeline.defs.site import Site

Event = dg.MaterializeResult[None] | dg.AssetCheckResult
Compute = Callable[[dg.AssetExecutionContext], Iterator[Event]]


def spec(
    site: Site, name: str, group: str, description: str, deps: Sequence[str] = ()
) -> dg.AssetSpec:
    return dg.AssetSpec(
        site.key(name),
        description=description,
        deps=[site.key(dep) for dep in deps],
        group_name=site.named(group),
        kinds={"duckdb"},
        partitions_def=site.shifts.definition,
    )


def step(
    site: Site,
    name: str,
    specs: Sequence[dg.AssetSpec],
    checks: Sequence[dg.AssetCheckSpec] = (),
    *,
    can_subset: bool = True,
) -> Callable[[Compute], dg.AssetsDefinition]:
    """One step of a run, which materializes any of `specs`.

    A backfill is a single run over its whole range, which is what keeps its shifts in order.
    """

    def define(compute: Compute) -> dg.AssetsDefinition:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*`backfill_policy`", dg.BetaWarning)
            return dg.multi_asset(
                name=site.named(name),
                specs=specs,
                check_specs=checks,
                can_subset=can_subset,
                backfill_policy=dg.BackfillPolicy.single_run(),
                required_resource_keys={site.resource_key},
            )(compute)

    return define


def selected(context: dg.AssetExecutionContext) -> set[str]:
    """The names of the assets that this run asks for."""
    return {key.path[-1] for key in context.selected_asset_keys}


def stored(
    site: Site, context: dg.AssetExecutionContext, asset: str, relation: str | None = None
) -> dg.MaterializeResult[None]:
    """The materialization of a table or view: how many rows it has, and its first few."""
    store, relation = site.planner(context).store, relation or asset
    preview = store.query(f"FROM {relation} LIMIT {PREVIEW_ROWS}")
    return dg.MaterializeResult(
        asset_key=site.key(asset),
        metadata={
            "dagster/table_name": relation,
            "dagster/row_count": store.query(f"SELECT count(*) FROM {relation}").item(),
            "preview": table(preview.iter_rows(named=True), site.shifts.calendar.zone),
        },
    )
