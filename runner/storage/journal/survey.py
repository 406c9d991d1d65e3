"""One pass over a samples journal, for all that must be known before it can be written as EDF."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.clock_fit import ClockMap
from runner.core.errors import RunnerError
from runner.storage.bids.run_writer import finite_range
from runner.storage.journal.samples import GapFiller, SampleBlock, SamplesReader, StreamHeader

_BLOCKS_AT_ONCE = 512


@dataclass(frozen=True)
class Survey:
    header: StreamHeader
    samples: int
    timeline: ClockMap
    gaps: list[tuple[int, int]]
    low_uv: FloatArray
    high_uv: FloatArray
    not_finite: tuple[str, ...]
    """The channels in which the device sent something that is not a number, or is absurdly large."""
    is_damaged: bool = False


def survey(path: Path) -> Survey | None:
    """None if the journal holds no sample."""
    reader = SamplesReader(path)
    timeline: ClockMap | None = None
    gaps, end = [], 0
    batch: list[FloatArray] = []
    extremes: list[FloatArray] = []
    finite = np.array(True)

    def fold() -> None:
        nonlocal extremes, finite
        values = np.hstack(batch)
        finite = finite & np.isfinite(values).all(axis=1)
        extremes = [np.column_stack(finite_range(np.hstack([values, *extremes])))]
        batch.clear()

    for block in reader.read():
        if isinstance(block, SampleBlock) and reader.header:
            timeline = timeline or ClockMap(reader.header.device.rate_hz)
            timeline.add(block.end - 1, block.time_ns, block.starts_segment)
            if block.position > end:
                gaps.append((end, block.position))
            if len(batch) == _BLOCKS_AT_ONCE:
                fold()
            batch.append(block.values)
            end = block.end
    if timeline is None and reader.is_damaged:
        cause = "Its start is damaged, so its samples cannot be read."
        raise RunnerError(cause, "Restore this file from a backup, or from the sync tool's history.", path)
    if timeline is None or reader.header is None:
        return None
    fold()
    timeline.finish()
    low_uv, high_uv = np.nan_to_num(extremes[0]).T
    not_finite = tuple(name for name, good in zip(reader.header.channels, finite, strict=True) if not good)
    return Survey(reader.header, end, timeline, gaps, low_uv, high_uv, not_finite, reader.is_damaged)


def stream(path: Path) -> Iterator[FloatArray]:
    """Every sample in order, with the lost ones filled."""
    filler = GapFiller()
    for block in SamplesReader(path).read():
        if isinstance(block, SampleBlock):
            yield from filler.fill(block)
