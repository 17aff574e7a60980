"""The forty cards of a SEG-Y text header, as we write them."""

import textwrap
import unicodedata
from collections.abc import Iterable

_CARDS, _WIDTH = 40, 76
_LAST_CARDS = ("SEG Y REV1", "END TEXTUAL HEADER")
# Some letters have no plain form in Unicode, and EBCDIC's code pages disagree about []!^|.
_STAND_INS = str.maketrans(
    dict(zip("[]!^|–—−‘’“”×µμøØłŁđı", "()./ ---''\"\"xuuoOlLdi", strict=True))
    | {"^": "**", "|": "/", "°": " deg", "±": "+/-", "ß": "ss", "æ": "ae", "Æ": "AE", "≤": "<=", "≥": ">="}
)


def text_header(lines: Iterable[str]) -> bytes:
    """3,200 bytes of EBCDIC. Any text is safe: it is wrapped, made plain, and cut short if the cards run out."""
    cards = [
        card
        for line in lines
        for part in line.splitlines() or [""]
        for card in textwrap.wrap(_plain(part), _WIDTH, subsequent_indent="  ", break_on_hyphens=False) or [""]
    ]
    room = _CARDS - len(_LAST_CARDS)
    if len(cards) > room:
        cards[room - 1 :] = [f"({len(cards) - room + 1} more lines did not fit)"]
    cards += [""] * (room - len(cards)) + list(_LAST_CARDS)
    return "".join(f"C{number:2} {card:{_WIDTH}}" for number, card in enumerate(cards, 1)).encode("cp037")


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).translate(_STAND_INS)
    return "".join(
        c if " " <= c <= "~" else " " if c.isspace() else "?" for c in letters if not unicodedata.combining(c)
    )
