"""How a command ends."""

from enum import IntEnum


class Exit(IntEnum):
    DONE = 0
    """Planned, late orders included, or nothing to do."""
    FAILED = 1
    BAD_INPUT = 2
    """Bad input or usage, and nothing has changed; or `check` found a fault."""
    ATTENTION = 3
    """Planned, but orders are held or this run set rows aside."""


class UsageError(Exception):
    """The command cannot be carried out as it was given. The message says what to do instead."""
