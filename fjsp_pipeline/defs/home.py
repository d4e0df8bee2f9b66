"""Dagster's own records, which the command line and `fjsp ui` share."""

from importlib.resources import files
from pathlib import Path

import dagster as dg


def prepare_home(out: Path) -> Path:
    """The folder for `DAGSTER_HOME`. Its dagster.yaml is written once, and is then the user's."""
    home = out.resolve() / "dagster"
    settings = home / "dagster.yaml"
    if not settings.exists():
        home.mkdir(parents=True, exist_ok=True)
        draft = settings.with_suffix(".new")
        draft.write_bytes(files(__package__).joinpath(settings.name).read_bytes())
        draft.replace(settings)
    return home


def open_instance(out: Path) -> dg.DagsterInstance:
    return dg.DagsterInstance.from_config(str(prepare_home(out)))
