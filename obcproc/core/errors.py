"""The errors that users are meant to read."""


class InputError(ValueError):
    """The user's input is wrong. The message names the file, the cause and the cure."""


class UnusableStationError(ValueError):
    """One station's recordings cannot be imaged. The message says why, and the run goes on without the station."""


class ResourceError(OSError):
    """A disk or a cluster failed, through no fault of the input. The message says what to do. Catch it as OSError."""
