"""The errors that users are meant to read."""


class InputError(ValueError):
    """The user's input is wrong. The message names the file, the cause and the cure."""
