"""When each row and column of a speller flashes."""

from functools import lru_cache
from random import Random

FLASH_S = 0.1
FLASH_PERIOD_S = 0.175
"""From the start of one flash to that of the next."""

GridCell = tuple[int, int]
"""A row and a column, or how many there are of each."""


def flashes_per_repetition(grid: GridCell) -> int:
    return len(_lines(grid, 0)) + len(_lines(grid, 1))


def is_lit(cell: GridCell, grid: GridCell, seed: int, time_s: float) -> bool:
    number, since_s = divmod(time_s, FLASH_PERIOD_S)
    if since_s >= FLASH_S:
        return False
    repetition, place = divmod(int(number), flashes_per_repetition(grid))
    axis, line = _order(grid, seed, repetition)[place]
    return cell[axis] == line


def _lines(grid: GridCell, axis: int) -> range:
    """A lone row or column would light every key, and so tell nothing."""
    return range(grid[axis] if grid[axis] > 1 else 0)


@lru_cache(16)
def _order(grid: GridCell, seed: int, repetition: int) -> list[tuple[int, int]]:
    """All rows, then all columns. So a key is seldom lit twice in a row, where its second flash would evoke little."""
    random = Random(f"{seed} {repetition}")
    return [(axis, line) for axis in (0, 1) for line in sorted(_lines(grid, axis), key=lambda _: random.random())]
