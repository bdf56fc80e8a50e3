"""WFDB records, of one segment or many."""

from bisect import bisect_right
from collections.abc import Sequence
from pathlib import Path

from stream.errors import InputError
from stream.io.channels.units import millivolts_per
from stream.io.formats.wfdb_header import NO_FILE, Header, read_header
from stream.io.formats.wfdb_segment import Segment
from stream.io.source import Channel, Frames, Source, missing_frames

__all__ = ["WfdbRecord"]


class WfdbRecord(Source):
    """A signal with several samples a frame keeps its own, higher rate."""

    def __init__(self, path: Path) -> None:
        header = read_header(path)
        self._starts: list[int] = []
        self._segments: list[Segment] = []
        self._frames = 0
        # A first segment of no length is a layout: it lists signals that the others hold in part.
        self._by_name = bool(header.segments) and header.segments[0][1] == 0
        for segment, length in _open_segments(header):
            if segment is not None:
                self._starts.append(self._frames)
                self._segments.append(segment)
            self._frames += length
        if not self._segments:
            raise InputError("it holds no signals; choose another record")
        if header.length not in (None, self._frames):
            raise InputError("its segments do not add up to its length; correct the header")
        last = self._segments[-1]
        if last.held and self._starts[-1] + last.length == self._frames:
            self._frames -= last.length - last.held
        self.channels = [
            Channel(name, unit, header.fs and header.fs * samples_a_frame, samples_a_frame)
            for name, unit, samples_a_frame in (
                (signal.name, signal.unit, signal.samples_a_frame)
                for signal in self._segments[0].signals
            )
        ]
        self.files = [path, *(file for segment in self._segments for file in segment.paths)]
        self.start, self.comments = header.start, header.comments
        self.start_time = header.start_time
        self.length_stated = bool(header.length or header.segments)
        self.bytes_a_frame = max(segment.bytes_a_frame for segment in self._segments)

    def length(self, picks: Sequence[int]) -> int:
        return self._frames * self.channels[picks[0]].samples_a_frame

    def read(self, picks: Sequence[int], start: int, stop: int) -> Frames:
        each = self.channels[picks[0]].samples_a_frame
        first, last = start // each, -(-stop // each)
        block = missing_frames((last - first) * each, len(picks))
        lowest = max(0, bisect_right(self._starts, first) - 1)
        for number in range(lowest, bisect_right(self._starts, last - 1)):
            segment, origin = self._segments[number], self._starts[number]
            begin, end = max(first, origin), min(last, origin + segment.length)
            for column, pick in enumerate(picks):
                index = self._find(segment, pick)
                if index is not None and begin < end:
                    values = segment.read(index, begin - origin, end - origin)[:, 0]
                    factor = _conversion(segment.signals[index].unit, self.channels[pick].unit)
                    block[(begin - first) * each : (end - first) * each, column] = values * factor
        return block[start - first * each : stop - first * each]

    def longest_gap(self, picks: Sequence[int]) -> int:
        longest = reached = 0
        for origin, segment in zip(self._starts, self._segments, strict=True):
            found = (self._find(segment, pick) for pick in picks)
            if held := max((segment.frames_of(i) for i in found if i is not None), default=0):
                longest, reached = max(longest, origin - reached), origin + held
        return max(longest, self._frames - reached) * self.channels[picks[0]].samples_a_frame

    def _find(self, segment: Segment, pick: int) -> int | None:
        """Where `segment` keeps a channel; None if it lacks it."""
        channel, signals = self.channels[pick], segment.signals
        index = pick
        if self._by_name:  # signals of one name are matched in order
            namesakes = [i for i, signal in enumerate(signals) if signal.name == channel.name]
            earlier = sum(other.name == channel.name for other in self.channels[:pick])
            index = namesakes[earlier] if earlier < len(namesakes) else len(signals)
        if index >= len(signals):
            return None
        if signals[index].samples_a_frame != channel.samples_a_frame:
            raise InputError(f"{channel.name!r} changes rate; classify the segments one by one")
        return index


def _open_segments(header: Header) -> list[tuple[Segment | None, int]]:
    """Each segment with its length; None for a gap, which may have a header of null signals."""
    if not header.segments:
        only = Segment(header)
        return [(only if only.signals else None, only.length)]
    opened: dict[str, Segment] = {}
    parts: list[tuple[Segment | None, int]] = []
    for name, length in header.segments:
        if name != NO_FILE and name not in opened:
            opened[name] = Segment(read_header(header.path.parent / f"{name}.hea"))
        part = opened.get(name)
        if part and length and not part.header.segments and part.is_null:
            part = None
        if part and (
            not part.signals or part.length != length or part.header.fs not in (None, header.fs)
        ):
            raise InputError(f"segment {name!r} does not match this header; copy the record again")
        parts.append((part, length))
    return parts


def _conversion(stored: str, wanted: str) -> float:
    return (millivolts_per(stored) or 1.0) / (millivolts_per(wanted) or 1.0)
