"""Dagster's own records, which the command line and `fjsp ui` share."""

import os
import shutil
from importlib.resources import files
from pathlib import Path

import dagster as dg

_SETTINGS = "dagster.yaml"


def prepare_home(out: Path) -> Path:
    """The folder for `DAGSTER_HOME`. It appears whole, with its settings and its databases."""
    home = out.resolve() / "dagster"
    if home.exists():
        return home
    draft = home.with_name(f".dagster-{os.getpid()}")
    try:
        draft.mkdir(parents=True, exist_ok=True)
        (draft / _SETTINGS).write_bytes(files(__package__).joinpath(_SETTINGS).read_bytes())
        dg.DagsterInstance.from_config(str(draft)).dispose()
        if not home.exists():
            draft.rename(home)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return home


def open_instance(out: Path) -> dg.DagsterInstance:
    return dg.DagsterInstance.from_config(str(prepare_home(out)))
