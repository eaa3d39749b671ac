"""The one root of the errors that users are meant to read."""


class LinkerError(Exception):
    """Something the user can put right. The message names the cause and the remedy."""


class NotFound(LinkerError):
    """What the user named does not exist."""
