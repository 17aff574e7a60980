"""The columns of a LAS file or of a table, before anything is known of their meaning."""

import csv
import io
import logging
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from obcproc.core.arrays import Array
from obcproc.core.errors import InputError
from obcproc.io.table_layout import WHITESPACE
from obcproc.io.table_numbers import parse_number
from obcproc.io.tables import Table, read_table
from obcproc.io.text import read_text

_REPAIRS = ["comma-decimal-mark", "run-on(-)"]
"""lasio's other repair makes two cells of 1.2.3."""
_DATA_TITLE = re.compile(r"^~(A|Log_Data).*\n", re.MULTILINE)


@dataclass(frozen=True)
class Column:
    name: str
    unit: str
    description: str
    load: Callable[[], tuple[Array, list[str]]]
    """The numbers, and where each cell that holds other text is. Only a column that is used is ever loaded."""


def read_columns(path: Path, expected: Collection[str]) -> list[Column]:
    """`expected` names help to find a table's header."""
    text = read_text(path)
    if len({title.upper() for title in re.findall(r"^[ \t]*~([VWCA])", text, re.MULTILINE | re.IGNORECASE)}) > 1:
        return _las_columns(path, text)
    table = read_table(path, expected)
    if table.delimiter == WHITESPACE and not any(table.text(-1)):
        # There are more names than numbers, so a name with a space in it was split to match what is expected.
        table = read_table(path)
        if table.delimiter == WHITESPACE and not any(table.text(-1)):
            raise table.error(table.header_line, "there are more names than columns. Take the spaces out of the names.")
    pairs = enumerate(zip(table.names, table.units, strict=True))
    return [Column(name, unit, "", partial(_table_numbers, table, index)) for index, (name, unit) in pairs]


def _table_numbers(table: Table, index: int) -> tuple[Array, list[str]]:
    values, lines = table.numbers_or_nan(index)
    return values, [f"line {line}" for line in lines]


def _las_columns(path: Path, text: str) -> list[Column]:
    import lasio  # slow to import

    # lasio knows a section only by a capital letter.
    text = re.sub(r"^[ \t]*~[a-zA-Z]", lambda title: title[0].strip().upper(), text, flags=re.MULTILINE)
    text = _with_spaces_for_commas(text)
    logger = logging.getLogger("lasio")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        header = lasio.read(io.StringIO(text), ignore_data=True, ignore_header_errors=True, mnemonic_case="upper")
        _check_rows(path, text, header)
        las = lasio.read(
            io.StringIO(text), ignore_header_errors=True, null_policy="none", read_policy=_REPAIRS, engine="normal"
        )
    except InputError:
        raise
    except Exception as error:  # lasio raises many kinds
        reason = str(error).strip().splitlines()[-1:] or [type(error).__name__]
        raise InputError(f"{path}: the LAS file cannot be read ({reason[0][:150]}). Is it complete?") from None
    finally:
        logger.setLevel(level)
    null = parse_number(str(las.well["NULL"].value), ".") if "NULL" in las.well else None
    units = [curve.unit for curve in las.curves]
    if not units[0] and "STRT" in las.well:
        units[0] = las.well["STRT"].unit
    return [
        Column(curve.mnemonic, unit, curve.descr, partial(_las_numbers, curve.data, null))
        for curve, unit in zip(las.curves, units, strict=True)
    ]


def _with_spaces_for_commas(text: str) -> str:
    """LAS 3 may separate values with commas, which lasio would take for decimal marks."""
    spaced, count = re.subn(r"^(\s*DLM\s*\.\s+)COMMA", r"\1SPACE", text, flags=re.MULTILINE | re.IGNORECASE)
    if not count or not (start := _DATA_TITLE.search(spaced)):
        return text
    rows = csv.reader(spaced[start.end() :].split("\n"), skipinitialspace=True)
    lines = [" ".join("_".join(cell.split()) or "NaN" * (len(row) > 1) for cell in row) for row in rows]
    return spaced[: start.end()] + "\n".join(lines)


def _check_rows(path: Path, text: str, header: Any) -> None:
    """lasio pours the numbers into columns, so one short row would move all that follow into the wrong curves."""
    start = _DATA_TITLE.search(text)
    lines = text[start.end() :].split("\n~")[0].split("\n") if start else []
    rows = [(index, line) for index, line in enumerate(lines) if line.strip() and not line.lstrip().startswith("#")]
    if start is None or not rows or not header.curves:
        raise InputError(f"{path}: the LAS file has no curves or no data. It needs a ~Curve and an ~ASCII section.")
    if "WRAP" in header.version and str(header.version["WRAP"].value).upper() == "YES":
        return
    for index, line in rows:
        count = len(re.sub(r'"[^"]*"', "text", re.sub(r"(?<=\d)-(?=\d+\.)", " -", line)).split())
        if count != len(header.curves):
            number = text.count("\n", 0, start.end()) + index + 1
            raise InputError(
                f"{path}, line {number}: the row has {count} values, but there are {len(header.curves)} curves. "
                "Put the null value wherever one is missing."
            )


def _las_numbers(cells: Array, null: float | None) -> tuple[Array, list[str]]:
    if cells.dtype.kind in "fi":
        values, wrong = cells.astype(float), []
    else:
        values = np.array([parse_number(str(cell), ".") for cell in cells], dtype=float)
        wrong = [f"row {row + 1}" for row in np.flatnonzero(np.isnan(values))]
    values[values == null] = np.nan
    return values, wrong
