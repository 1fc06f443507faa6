"""The failures that users see as one line instead of a traceback."""


class SolaropsError(Exception):
    """The work could not be done; the message says why and what to do."""


class UsageError(SolaropsError):
    """An argument or option is wrong."""


class NotFoundError(UsageError):
    """An argument names a station, alert, file or fit that does not exist."""


class InputError(SolaropsError):
    """A file is refused. The message names the file, the place and the cause."""


def cause(error: Exception) -> str:
    """Our own messages stand alone; any other error needs its type to be understood."""
    return str(error) if isinstance(error, SolaropsError) else repr(error)
