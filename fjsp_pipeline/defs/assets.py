"""What all assets of a line have in common. Each is named after the table that it stands for."""

import warnings
from collections.abc import Callable, Iterator, Sequence

import dagster as dg

from fjsp_pipeline.defs.metadata import table
from fjsp_pipeline.defs.site import Site

_PREVIEW_ROWS = 10
_LAST_ROWS = """
    SELECT *, count(*) OVER () AS row_count FROM {} QUALIFY row_number() OVER () > row_count - $1
"""

Event = dg.MaterializeResult[None] | dg.AssetCheckResult
Compute = Callable[[dg.AssetExecutionContext], Iterator[Event]]


def spec(site: Site, name: str, description: str, deps: Sequence[str] = ()) -> dg.AssetSpec:
    return dg.AssetSpec(
        site.key(name),
        description=description,
        deps=[site.key(dep) for dep in deps],
        group_name=site.name or "fjsp",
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
    """The materialization of a table or view: how many rows it has, and its last few."""
    store, relation = site.planner(context).store, relation or asset
    last_rows = store.query(_LAST_ROWS.format(relation), [_PREVIEW_ROWS])
    preview = last_rows.drop("row_count")
    return dg.MaterializeResult(
        asset_key=site.key(asset),
        metadata={
            "dagster/table_name": relation,
            "dagster/row_count": last_rows.item(0, "row_count") if preview.height else 0,
            "preview": table(preview.iter_rows(named=True), site.shifts.calendar.zone),
        },
    )
