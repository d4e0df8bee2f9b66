"""The plant in the database: its files' tables, and the matrices derived from them."""

from dataclasses import replace
from itertools import product

from fjsp_pipeline import ingest
from fjsp_pipeline.ingest.plant import seconds
from fjsp_pipeline.shop.plant import Mode, Plant, RecipeStep
from fjsp_pipeline.shop.spans import MINUTE
from fjsp_pipeline.store.database import Database
from fjsp_pipeline.store.errors import Refused

_DERIVED = ("recipe_matrix", "setup_matrix", "first_setups")


class PlantTables:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._loaded: ingest.PlantData | None = None

    def keep(self, data: ingest.PlantData) -> None:
        """Replace each table that its file speaks of, and drop what was derived before."""
        self._loaded = None
        read = {table: batch for table, batch in data.batches.items() if not batch.unread}
        for table in (*read, *_DERIVED):
            self._database.write(f"DELETE FROM {table}")
        for table, batch in read.items():
            self._database.insert_frame(table, batch.frame())
        plant = data.plant
        settings = (plant.name, plant.calendar.zone.key, plant.shelves, data.settings.text)
        self._database.replace("plant", [settings])

    def as_ingested(self) -> ingest.PlantData:
        if self._loaded is None:
            settings = self._database.value("SELECT settings FROM plant")
            if settings is None:
                raise Refused("No plant is stored yet. Materialize `plant`, or use `fjsp run`.")
            tables = [name for name, table in ingest.TABLES.items() if not table.daily]
            frames = {table: self._database.frame(f"FROM {table}") for table in tables}
            self._loaded = ingest.plant_from_frames(settings, frames)
        return self._loaded

    def for_planning(self) -> ingest.PlantData:
        """The plant with its recipes, modes and setups as the matrices have them.

        The files' tables supply only what no matrix holds, such as an operation that is in no
        recipe but ran last on its machine.
        """
        data = self.as_ingested()
        rows = self._database.rows("FROM setup_matrix UNION ALL BY NAME FROM first_setups")
        setups = {(machine, old, new): seconds(minutes) for machine, old, new, minutes in rows}
        plant = replace(self._with_recipe_matrix(data.plant), setup_matrix=setups)
        return replace(data, plant=plant)

    def derive_recipe_matrix(self) -> None:
        plant = self.as_ingested().plant
        rows = [
            (recipe, number, step.operation, machine, *_mode_columns(mode), *_link_columns(step))
            for recipe, steps in plant.recipes.items()
            for number, step in enumerate(steps, 1)
            for machine, mode in plant.modes.get(step.operation, {}).items()
        ]
        self._database.replace("recipe_matrix", rows)

    def derive_setup_matrix(self) -> None:
        plant = self.as_ingested().plant
        between, first = [], []
        for machine in plant.machines:
            operations = [name for name, able in plant.modes.items() if machine in able]
            for before, after in product(operations, repeat=2):
                setup = plant.derived_setup(machine, before, after)
                between.append((machine, before, after, setup / MINUTE))
            for after in operations:
                first.append((machine, after, plant.setup(machine, None, after) / MINUTE))
        self._database.replace("setup_matrix", between)
        self._database.replace("first_setups", first)

    def _with_recipe_matrix(self, plant: Plant) -> Plant:
        recipes = {name: list(steps) for name, steps in plant.recipes.items()}
        modes = {operation: dict(able) for operation, able in plant.modes.items()}
        for row in self._database.rows("FROM recipe_matrix"):
            recipe, number, operation, machine, minutes, *heat_and_power, least, most, same = row
            max_wait = None if most is None else seconds(most)
            recipes[recipe][number - 1] = RecipeStep(operation, seconds(least), max_wait, same)
            modes[operation][machine] = Mode(seconds(minutes), *heat_and_power)
        steps = {name: tuple(recipe) for name, recipe in recipes.items()}
        return replace(plant, recipes=steps, modes=modes)


def _mode_columns(mode: Mode) -> tuple[float | None, ...]:
    return mode.duration / MINUTE, mode.start_temp_c, mode.end_temp_c, mode.power_kw


def _link_columns(step: RecipeStep) -> tuple[float | None, ...]:
    max_wait_min = None if step.max_wait is None else step.max_wait / MINUTE
    return step.min_wait / MINUTE, max_wait_min, step.same_machine
