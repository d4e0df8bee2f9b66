"""The assets that bring the data folder into DuckDB, and the matrices derived from them."""

from collections.abc import Iterator

import dagster as dg

from fjsp_pipeline import ingest
from fjsp_pipeline.defs.assets import Event, selected, spec, step, stored
from fjsp_pipeline.defs.metadata import verdict
from fjsp_pipeline.defs.planner import INPUTS
from fjsp_pipeline.defs.site import Site

_DESCRIPTIONS = {
    "plant": "plant.toml and the tables of machines, operations, recipes, setups and moves.",
    "orders": "The rows of the orders files dated up to the shift's production day.",
    "availability": "Downtime and working windows, from all files: maintenance is known ahead.",
    "progress": "What really happened. Reports win over the plan.",
    "decisions": "What the planner has decided about held orders: release, restart or scrap.",
    "tariffs": "Electricity prices.",
}


def input_assets(site: Site) -> dg.AssetsDefinition:
    specs = [
        spec(site, name, _DESCRIPTIONS[name], deps=[] if name == "plant" else ["plant"])
        for name in INPUTS
    ]
    usable = dg.AssetCheckSpec(
        "files_are_usable",
        asset=site.key("plant"),
        description="No file has a fault that stops planning. Else the last plan stays in force.",
        blocking=True,
    )
    accepted = dg.AssetCheckSpec(
        "no_rejected_rows",
        asset=site.key("orders"),
        description="No row has been set aside. Else the other orders are planned without it.",
    )

    @step(site, "ingest", specs, [usable, accepted])
    def ingest_files(context: dg.AssetExecutionContext) -> Iterator[Event]:
        planner, checks = site.planner(context), context.selected_asset_check_keys
        names = [name for name in INPUTS if name in selected(context)]
        day = site.shifts.calendar.production_day(site.moments(context)[-1])
        try:
            planner.read_files(day, names or ["plant"])
        except ingest.BadInput as error:
            if usable.key in checks:
                yield verdict(usable, [{"fault": str(fault)} for fault in error.faults])
            raise
        for warning in planner.warnings:
            context.log.warning(warning)
        for name in names:
            yield stored(site, context, name, "machines" if name == "plant" else name)
        if usable.key in checks:
            yield verdict(usable, [])
        if accepted.key in checks:
            yield verdict(accepted, [row._asdict() for row in planner.store.inputs.rejected()])

    return ingest_files


def matrix_assets(site: Site) -> dg.AssetsDefinition:
    descriptions = {
        "recipe_matrix": "Each machine that can run each step of each recipe, with its duration.",
        "setup_matrix": "Each machine's setup between each pair of its operations.",
    }
    specs = [spec(site, name, text, ["plant"]) for name, text in descriptions.items()]

    @step(site, "derive", specs)
    def derive(context: dg.AssetExecutionContext) -> Iterator[Event]:
        store = site.planner(context).store
        if "recipe_matrix" in selected(context):
            store.derive_recipe_matrix()
            yield stored(site, context, "recipe_matrix")
        if "setup_matrix" in selected(context):
            store.derive_setup_matrix()
            yield stored(site, context, "setup_matrix")

    return derive
