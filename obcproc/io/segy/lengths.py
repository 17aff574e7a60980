"""How long a file's traces really are. Headers only propose a length: the file's own bytes settle it."""

import math
import struct
from io import FileIO

import numpy as np

from obcproc.core.errors import InputError
from obcproc.io.segy import limits
from obcproc.io.segy.findings import shown
from obcproc.io.segy.layout import SAMPLE_BYTES, Layout, read_at
from obcproc.io.segy.words import HEADER_BYTES, Word, Words

_STRUCT_CODES = {"int16": "h", "uint16": "H", "int32": "i", "uint32": "I"}


def word_of(header: bytes, word: Word, order: str) -> float:
    if len(header) < HEADER_BYTES:
        return 0
    if word.value is None and word.type in _STRUCT_CODES:  # ten times as quick as numpy, for one number
        return float(struct.unpack_from(order + _STRUCT_CODES[word.type], header, word.byte - 1)[0])
    return float(word.read(np.frombuffer(header, np.uint8)[None], order)[0])


class Body:
    """The part of a file that holds traces, against which a sample count can be tried."""

    def __init__(self, file: FileIO, template: Layout, end_byte: int, words: Words) -> None:
        self.file, self.template, self.words = file, template, words
        self.size = end_byte - template.first_byte
        self.first_header = read_at(file, template.first_byte, HEADER_BYTES)
        self.stated_count = max(int(word_of(self.first_header, words["sample_count"], template.order)), 0)
        # Words that stay the same from trace to trace mark a header. Zeros mark nothing: samples can be zero too.
        choices = (("sample_count", "interval"), ("depth_scalar", "coordinate_scalar", "coordinate_units"))
        spans = [[words[name].span for name in names if any(self.first_header[words[name].span])] for names in choices]
        self.marks = spans[0] or spans[1]

    def layout(self, sample_count: int) -> Layout:
        layout = self.template._replace(sample_count=sample_count)
        return layout._replace(trace_count=max(self.size, 0) // layout.trace_bytes)

    def fits(self, layout: Layout) -> bool:
        return layout.trace_count > 0 and layout.trace_count * layout.trace_bytes == self.size

    def headers_recur(self, layout: Layout) -> bool | None:
        """Whether headers like the first stand where this layout puts them. None if there is no telling."""
        last = (self.size - HEADER_BYTES) // layout.trace_bytes
        if not self.marks or last < 1:
            return None
        seen = {self._has_header(layout, trace) for trace in {1, min(2, last), (last + 1) // 2, last}} - {None}
        return all(seen) if seen else None

    def settle(self, stated_counts: list[int]) -> list[Layout]:
        """The runs of traces, from the strongest evidence that there is. Empty if nothing fits."""
        stated = [layout for count in stated_counts if count > 0 and (layout := self.layout(count)).trace_count]
        recur = {layout: self.headers_recur(layout) for layout in dict.fromkeys(stated)}
        if proven := [layout for layout in stated if recur[layout]]:
            # Twice the true length finds headers too, so one header's word alone is not enough.
            shortest = min(proven, key=lambda layout: layout.sample_count)
            return [shortest] if shortest.sample_count == self.stated_count else self._search(shortest) or [shortest]
        fitting = [layout for layout in stated if self.fits(layout)]
        if runs := self.walk() or [layout for layout in fitting if recur[layout] is None][:1]:
            return runs
        if found := self._search():
            # If a blank header hid the stated length, the search has found a multiple of it.
            return [layout for layout in stated if self._is_part_of(layout, found[0])][:1] or found
        return fitting[:1] or [layout for layout in stated if recur[layout] is None][:1]

    def _is_part_of(self, short: Layout, long: Layout) -> bool:
        steps, rest = divmod(long.trace_bytes, short.trace_bytes)
        return not rest and any(self._has_header(short, trace) for trace in range(1, 12) if trace % steps)

    def _has_header(self, layout: Layout, trace: int) -> bool | None:
        """None for a blank, which may be padding."""
        header = read_at(self.file, layout.first_byte + trace * layout.trace_bytes, HEADER_BYTES)
        return all(header[mark] == self.first_header[mark] for mark in self.marks) if any(header) else None

    def walk(self) -> list[Layout]:
        """Follow traces of different lengths, each by its own header, to the end of the file."""
        template, end = self.template, self.template.first_byte + self.size
        interval = self.words["interval"].span
        runs: list[list[int]] = []
        position, same_interval = template.first_byte, any(self.first_header[interval])
        while position + template.header_bytes <= end:
            header = read_at(self.file, position, HEADER_BYTES)
            count = int(word_of(header, self.words["sample_count"], template.order))
            same_interval &= header[interval] == self.first_header[interval]
            following = position + template.header_bytes + count * SAMPLE_BYTES[template.sample_format]
            if count <= 0:
                return []
            if following > end:
                break
            if runs and runs[-1][1] == count:
                runs[-1][2] += 1
            else:
                runs.append([position, count, 1])
            if len(runs) > limits.MAX_LENGTH_CHANGES:
                raise InputError(
                    f"{shown(template.path)}: the trace length changes more often than the limit of "
                    f"{limits.MAX_LENGTH_CHANGES:,} times. Export the traces at one length."
                )
            position = following
        if len(runs) < 2 or not (position == end or same_interval):
            return []
        return [template._replace(first_byte=at, sample_count=count, trace_count=traces) for at, count, traces in runs]

    def _search(self, within: Layout | None = None) -> list[Layout]:
        """Try every length that evenly divides the file, or the traces of a layout, shortest first."""
        size = within.trace_bytes if within else self.size
        if not self.marks or size <= 0:
            return []
        small = np.arange(1, math.isqrt(size) + 1)
        small = small[size % small == 0]
        for trace_bytes in np.union1d(small, size // small).tolist():
            count, rest = divmod(trace_bytes - self.template.header_bytes, SAMPLE_BYTES[self.template.sample_format])
            if count > 0 and not rest:
                layout = self.layout(count)
                # Past 65,535 samples, the count in a 2-byte word has wrapped round.
                wrapped = layout.trace_count == 1 and self.stated_count == count % 65536 > 0
                if wrapped or self.headers_recur(layout):
                    return [layout]
        return []
