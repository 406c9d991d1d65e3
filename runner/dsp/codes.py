"""Binary codes for c-VEP stimuli. A code is one cycle written as text, `0` for dark and `1` for lit."""

from collections.abc import Sequence
from itertools import combinations

from runner.core.wording import listed

CLASSIC_PATTERN = "11100110100100001010111011000110"
"""Klečková's (2016) pattern: an m-sequence of 31 bits and one more 0."""

# The exponents between the highest and 0 of one primitive polynomial per degree. Stored runs depend on them.
_TAPS = {3: (1,), 4: (1,), 5: (2,), 6: (1,), 7: (1,), 8: (2, 3, 4), 9: (4,), 10: (3,), 11: (2,)}
_DEGREES = {2**degree - 1: degree for degree in _TAPS}

M_SEQUENCE_LENGTHS = tuple(_DEGREES)
GOLD_LENGTHS = tuple(length for length, degree in _DEGREES.items() if degree >= 5 and degree % 4)
"""No preferred pair of m-sequences exists where the degree is a multiple of 4."""


def is_code(text: str) -> bool:
    """Whether the text is made of `0` and `1`, and has both, so that it flickers."""
    return set(text) == {"0", "1"}


def correlation(first: str, second: str) -> list[int]:
    """Agreeing bits minus differing ones, for each circular delay of `second`."""
    length, bits = len(first), int(first, 2)
    return [length - 2 * (bits ^ int(shift(second, delay), 2)).bit_count() for delay in range(length)]


def m_sequence(length: int) -> str:
    """A maximum-length sequence, which is almost uncorrelated with every shift of itself."""
    if length not in M_SEQUENCE_LENGTHS:
        raise ValueError(f"An m-sequence has {listed([*map(str, M_SEQUENCE_LENGTHS)], 'or')} bits, not {length}.")
    degree = _DEGREES[length]
    bits = [1] * degree
    for start in range(length - degree):
        bits.append((bits[start] + sum(bits[start + tap] for tap in _TAPS[degree])) % 2)
    return "".join(map(str, bits))


def is_m_sequence(code: str) -> bool:
    """Whether the code has the length, balance, autocorrelation and shift-and-add property of an m-sequence."""
    length = len(code)
    return (
        is_code(code)
        and length & (length + 1) == 0
        and code.count("1") == (length + 1) // 2
        and set(correlation(code, code)[1:]) == {-1}
        and _add(code, shift(code, 1)) in code * 2
    )


def gold_codes(length: int) -> list[str]:
    """The `length` sums of a preferred pair of m-sequences, the best balanced first. No code is a shift of another."""
    if length not in GOLD_LENGTHS:
        raise ValueError(f"A Gold code has {listed([*map(str, GOLD_LENGTHS)], 'or')} bits, not {length}.")
    first = m_sequence(length)
    step = 3 if _DEGREES[length] % 2 else 5
    second = "".join(first[index * step % length] for index in range(length))
    codes = [_add(first, shift(second, delay)) for delay in range(length)]
    return sorted(codes, key=lambda code: abs(2 * code.count("1") - length))


def are_gold_codes(codes: Sequence[str]) -> bool:
    """Whether all correlations, but that of a code with its unshifted self, take only Gold's three values."""
    if not codes or not all(is_code(code) and len(code) == len(codes[0]) in GOLD_LENGTHS for code in codes):
        return False
    bound = 2 ** ((_DEGREES[len(codes[0])] + 2) // 2) + 1
    values = {value for code in codes for value in correlation(code, code)[1:]}
    values |= {value for pair in combinations(codes, 2) for value in correlation(*pair)}
    return values <= {-1, -bound, bound - 2}


def modulate(code: str) -> str:
    """Each bit becomes a change, 1 as `10` and 0 as `01`: twice as long, with no flash or pause beyond two bits."""
    return "".join("10" if bit == "1" else "01" for bit in code)


def is_modulated(code: str) -> bool:
    """Whether the code is some shift of a modulated one."""
    return (
        is_code(code)
        and len(code) % 2 == 0
        and any(all(a != b for a, b in zip(c[::2], c[1::2], strict=True)) for c in (code, shift(code, 1)))
    )


def shift(code: str, bits: int) -> str:
    """The code delayed circularly by `bits`; a negative number advances it."""
    cut = -bits % len(code)
    return code[cut:] + code[:cut]


def _add(first: str, second: str) -> str:
    return format(int(first, 2) ^ int(second, 2), f"0{len(first)}b")
