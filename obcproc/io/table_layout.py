"""Where a table's header is, and how its lines split into cells."""

import csv
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from obcproc.io.table_numbers import is_number

MAX_PREAMBLE_LINES = 1000
WHITESPACE = " "

_DELIMITERS = ("\t", ";", ",", "|", WHITESPACE)
_ROWS_TRIED = 30
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?])")  # but #N/A and #DIV/0! are a spreadsheet's cells
_UNIT = re.compile(
    r"[kcm]?m|met(er|re)s?|f(ee)?t|f|in|inch(es)?|[mf]b(sf|rf|sl)|[muµμ]?s(ec)?|ohm.{0,3}|[ωΩ].{0,2}|g?api|%|pu|frac\w*"
    r"|dec|deg\w*|°\w?|[km]?pa|psi|ppm|mv|cps|unitless|none|-+|(?!n/a)[\wµμ]{1,6}/[\w^³-]{1,4}",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layout:
    delimiter: str
    header_index: int
    body_index: int
    """Of the first line after the names and units."""
    headings: list[str]
    units: list[str]
    """From a line of their own; empty where there is none."""


def name_key(name: str) -> str:
    """The form in which names are compared: `Vp (m/s)`, `VP_M_S` and `vp m/s` are all `vp_m_s`."""
    return re.sub(r"[\W_]+", "_", name.casefold()).strip("_")


def name_and_unit(heading: str) -> tuple[str, str]:
    match = _BRACKETED.fullmatch(heading)
    return (match[1], match[2].strip()) if match and match[1] else (heading, "")


def is_filler(line: str) -> bool:
    """Blank lines, rows of empty cells, rules and comments."""
    return not line.strip(' \t\xa0\f,;|"-=_+:') or bool(_COMMENT.match(line))


def split(line: str, delimiter: str) -> list[str]:
    """One line's cells. A quote that is never closed is only a character."""
    if delimiter == WHITESPACE:
        return [quoted or bare for quoted, bare in _WORD.findall(line)] if '"' in line else line.split()
    cells = quoted_cells(line, delimiter) if '"' in line else None
    return [cell.strip() for cell in line.split(delimiter)] if cells is None else cells


def quoted_cells(text: str, delimiter: str) -> list[str] | None:
    """The cells of one record, or None if it ends inside quotes."""
    try:
        # An open quote swallows the line after it, so a second record shows that all were closed.
        records = list(csv.reader([text, "end"], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return None
    return [cell.strip() for cell in records[0]] if len(records) == 2 else None


def find_layout(lines: list[str], expected: Collection[str]) -> Layout | None:
    """The header and delimiter that give the most expected names and, after that, the most numbers below them."""
    wanted = {name_key(name) for name in expected}
    best, best_score = None, (0, 0, 0)
    for delimiter in _DELIMITERS:
        rows = [split(line, delimiter) for line in lines[: MAX_PREAMBLE_LINES + 4 * _ROWS_TRIED]]
        numbers = [sum(map(is_number, row)) for row in rows]
        content = [index for index in range(len(rows)) if not is_filler(lines[index])]
        for layout in _candidates(lines, content, delimiter):
            below = [index for index in content if index >= layout.body_index][:_ROWS_TRIED]
            count = _numbers_below([(rows[index], numbers[index]) for index in below], len(layout.headings))
            named = len(wanted & _keys(layout))
            if below and not count:
                # Words above words: a title, unless it names what is wanted and no line with numbers below does.
                score = (named, 0, 0) if named > 1 else best_score
            else:
                score = (named, count, _closeness(layout, lines))
            if score[:2] > (0, 0) and score > best_score:
                best, best_score = layout, score
    return best


def _candidates(lines: list[str], content: list[int], delimiter: str) -> Iterator[Layout]:
    for index, line in enumerate(lines[: MAX_PREAMBLE_LINES + 1]):
        headings = _headings(line, delimiter)
        filled = [heading for heading in headings if heading]
        if len(filled) < 2 or 2 * sum(map(is_number, filled)) >= len(filled) or _are_units(filled):
            continue
        # NumPy and GMT write names and units as comments.
        following = index + 1 if _COMMENT.match(line) else next((i for i in content if i > index), len(lines))
        units = _headings(lines[following], delimiter) if following < len(lines) else []
        if _are_units(units):
            units = [unit.strip("()[] ") for unit in units]
            is_aligned = delimiter != WHITESPACE or len(units) == len(headings)
            yield Layout(delimiter, index, following + 1, headings, units if is_aligned else [])
        else:
            yield Layout(delimiter, index, index + 1, headings, [])


def _headings(line: str, delimiter: str) -> list[str]:
    cells = split(re.sub(r"^ *#+ *", "", line), delimiter)
    if delimiter != WHITESPACE or not cells or cells[0].startswith(("(", "[")):
        return cells
    headings: list[str] = []
    for cell in cells:  # `Depth (m)` and `Res (ohm m)` are one heading each
        if headings and (cell.startswith(("(", "[")) or re.search(r"[(\[][^)\]]*$", headings[-1])):
            headings[-1] += " " + cell
        else:
            headings.append(cell)
    return headings


def _are_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    units = sum(bool(_UNIT.fullmatch(cell)) or (cell[0] in "([" and cell[-1] in ")]") for cell in filled)
    return 2 * units > len(filled) - (units > 1) and not any(is_number(cell) and cell != "1" for cell in filled)


def _keys(layout: Layout) -> set[str]:
    with_units = [f"{heading} {unit}" for heading, unit in zip(layout.headings, layout.units, strict=False)]
    bare = [name_and_unit(heading)[0] for heading in layout.headings]
    return {name_key(name) for name in (*layout.headings, *bare, *with_units)}


def _numbers_below(rows: list[tuple[list[str], int]], width: int) -> int:
    """How many numbers stand under a header before the next line of words. Rows of another width count for little."""
    count = 0
    for cells, numbers in rows:
        if not numbers:
            break
        fits = len(cells) >= width and not any(cells[width:])
        count += 100 * numbers if fits else 1
    return count


def _closeness(layout: Layout, lines: list[str]) -> int:
    """Of two lines that fit equally, the header is the one that is not a comment, or else the lower."""
    return layout.header_index + (0 if _COMMENT.match(lines[layout.header_index]) else MAX_PREAMBLE_LINES + 1)
