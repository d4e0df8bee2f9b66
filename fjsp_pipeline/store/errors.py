"""What can go wrong with an out folder, in words for the user."""


class StoreError(Exception):
    """The results could not be read or written just now. Trying again may help."""

    exit_status = 1


class Refused(StoreError):
    """The request cannot be met as it stands, and nothing was changed."""

    exit_status = 2
