"""What was found wrong with a station, in words."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """One fault and what was done about it."""

    words: str
    if_usual: str = ""
    """What to say instead, once, if most stations share it. Empty for a fault that is always the station's own."""
