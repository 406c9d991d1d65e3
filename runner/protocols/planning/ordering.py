"""Orders of trials: shuffled under a limit on runs, and counterbalanced over subjects."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from random import Random
from zlib import crc32

_SWAPS_PER_TRIAL = 3


def unspreadable(counts: Mapping[str, int], limits: Mapping[str, int], cyclic: bool = False) -> str | None:
    """A label with too many trials for the others to break up its runs. A `cyclic` order may follow itself."""
    total = sum(counts.values())
    stretches = {label: total - count + (not cyclic) for label, count in counts.items()}
    return next(
        (label for label in counts if label in limits and counts[label] > limits[label] * stretches[label]), None
    )


def shuffled(labels: Sequence[str], limits: Mapping[str, int], random: Random, before: Sequence[str] = ()) -> list[int]:
    """A random order of the positions in `labels`, in which no label runs past its limit, even after `before`."""
    order = list(range(len(labels)))
    random.shuffle(order)
    if not limits:
        return order
    lead = list(before[-max(limits.values()) :])
    sequence = _draw(Counter(labels), limits, random, lead)
    _mix(sequence, len(lead), limits, random)
    positions: dict[str, list[int]] = {}
    for position in order:
        positions.setdefault(labels[position], []).append(position)
    return [positions[label].pop() for label in sequence[len(lead) :]]


def _draw(left: Counter[str], limits: Mapping[str, int], random: Random, lead: list[str]) -> list[str]:
    """One label at a time, never taking one that would leave the rest impossible."""
    sequence = list(lead)
    pool = list(left.elements())
    random.shuffle(pool)
    # Only a label with more than half of what is left can need this very place.
    with_count: dict[int, dict[str, None]] = {}
    for label, count in left.items():
        with_count.setdefault(count, {})[label] = None
    most = max(with_count, default=0)
    owed: Counter[str] = Counter()
    run = _run_through(sequence, len(sequence) - 1) if sequence else 0
    for remaining in range(len(pool), 0, -1):
        while not with_count.get(most):
            most -= 1
        label = next(iter(with_count[most]))
        if label in limits and most > limits[label] * (remaining - most):
            owed[label] += 1
        else:
            last = sequence[-1] if sequence else ""
            label = _take(pool, owed, last if run >= limits.get(last, run + 1) else None, random)
        run = run + 1 if sequence and sequence[-1] == label else 1
        sequence.append(label)
        del with_count[left[label]][label]
        left[label] -= 1
        with_count.setdefault(left[label], {})[label] = None
    return sequence


def _take(pool: list[str], owed: Counter[str], barred: str | None, random: Random) -> str:
    """Remove a random label from the pool. `owed` counts those that were placed without being removed."""
    while True:
        index = random.randrange(len(pool))
        label = pool[index]
        if owed[label] or label != barred:
            pool[index] = pool[-1]
            pool.pop()
            if not owed[label]:
                return label
            owed[label] -= 1


def _mix(sequence: list[str], start: int, limits: Mapping[str, int], random: Random) -> None:
    """Drawing in turn pushes limited labels towards the end; swaps that keep the limits even that out."""
    for _ in range(_SWAPS_PER_TRIAL * (len(sequence) - start)):
        first, second = random.randrange(start, len(sequence)), random.randrange(start, len(sequence))
        if sequence[first] != sequence[second]:
            sequence[first], sequence[second] = sequence[second], sequence[first]
            if any(
                sequence[at] in limits and _run_through(sequence, at) > limits[sequence[at]] for at in (first, second)
            ):
                sequence[first], sequence[second] = sequence[second], sequence[first]


def _run_through(sequence: Sequence[str], position: int) -> int:
    first = last = position
    while first > 0 and sequence[first - 1] == sequence[position]:
        first -= 1
    while last + 1 < len(sequence) and sequence[last + 1] == sequence[position]:
        last += 1
    return last - first + 1


def subject_row(subject: str) -> int:
    """From the number in the subject's code, if it has one."""
    digits = re.findall(r"\d{1,9}", subject)
    return int(digits[-1]) - 1 if digits else crc32(subject.encode())


def counterbalanced(count: int, subject: str) -> list[int]:
    """The subject's row of a Williams square, in which each item takes each place, and follows each other, equally
    often. Subject 1 gets the order as listed. An odd count needs twice as many subjects."""
    row = subject_row(subject)
    zigzag = [(place + 1) // 2 if place % 2 else -(place // 2) % count for place in range(count)]
    item_at = {value: item for item, value in enumerate(zigzag)}
    order = [item_at[(value + row) % count] for value in zigzag]
    return order[::-1] if count % 2 and row // count % 2 else order
