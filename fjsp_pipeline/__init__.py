"""Plans every shift of a heat-treatment line."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fjsp_pipeline.defs.factory import build_definitions

__all__ = ["__version__", "build_definitions"]
__version__ = "0.1.0"


def __getattr__(name: str) -> object:
    """Import Dagster only for those who ask for the factory."""
    if name == "build_definitions":
        from fjsp_pipeline.defs.factory import build_definitions

        return build_definitions
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
