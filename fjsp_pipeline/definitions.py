"""The code location that workspace.yaml and `fjsp ui` load."""

import json
import os

import dagster as dg

from fjsp_pipeline import build_definitions

defs = dg.Definitions.merge(
    build_definitions(
        os.environ.get("FJSP_DATA", "data"),
        os.environ.get("FJSP_OUT", "out"),
        options=json.loads(os.environ.get("FJSP_OPTIONS", "{}")),
    ),
    # The factory leaves the default executor to the project that it is merged into.
    dg.Definitions(executor=dg.in_process_executor),
)
