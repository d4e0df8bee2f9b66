"""Stretches of time."""

from collections.abc import Iterable
from typing import NamedTuple

MINUTE = 60
HOUR = 60 * MINUTE
DAY = 24 * HOUR


class Span(NamedTuple):
    start: int
    end: int

    def overlaps(self, start: int, end: int) -> bool:
        """Touching is no overlap; an instant overlaps only where it lies strictly inside."""
        return self.start < end and start < self.end


def merged(spans: Iterable[Span]) -> list[Span]:
    """The same time as sorted spans that neither overlap nor touch."""
    result: list[Span] = []
    for span in sorted(spans):
        if result and span.start <= result[-1].end:
            result[-1] = Span(result[-1].start, max(result[-1].end, span.end))
        else:
            result.append(span)
    return result


def without(span: Span, holes: Iterable[Span]) -> list[Span]:
    """The parts of `span` that no hole covers."""
    parts = []
    reached = span.start
    for hole in merged(hole for hole in holes if hole.overlaps(*span)):
        if reached < hole.start:
            parts.append(Span(reached, hole.start))
        reached = hole.end
    if reached < span.end:
        parts.append(Span(reached, span.end))
    return parts
