"""The rules of the keeper's sequence, which is an order among siblings. Only the order of its numbers matters."""

import math
import re
from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

# Python and both databases read this pattern alike.
NUMBER = "-?[0-9]{1,15}([.][0-9]{1,15})?"


def place_number(text: str) -> float | None:
    return float(text) if re.fullmatch(NUMBER, text) else None


def sequence_key(place: tuple[float, int] | None) -> tuple[float, int]:
    """Return the sort key of a sibling's number, which comes with the order of the event that stated it.

    Of two with one number the later statement comes first, and siblings without a number come last.
    """
    return (place[0], -place[1]) if place else (math.inf, 0)


def renumbered(numbers: Sequence[float | None]) -> dict[int, str]:
    """Take the numbers of siblings in their new order, and return new numbers, by index, for as few as will do."""
    kept = _longest_rise(numbers)
    changed = {}
    for left, right in pairwise([-1, *kept, len(numbers)]):
        low = numbers[left] if left >= 0 else None
        high = numbers[right] if right < len(numbers) else None
        count = right - left
        low = low if low is not None else 0 if high is None or high > 0 else high - count
        step = 1 if high is None else (high - low) / count
        if count > 1 and step < 1e-4:
            return {index: str(index + 1) for index, number in enumerate(numbers) if number != index + 1}
        digits = max(0, 1 - math.floor(math.log10(step))) if count > 1 else 0
        for index in range(left + 1, right):
            text = f"{low + step * (index - left):.{digits}f}"
            changed[index] = text.rstrip("0").rstrip(".") if "." in text else text
    return changed


def _longest_rise(numbers: Sequence[float | None]) -> list[int]:
    """Return the indexes of a longest strictly rising subsequence."""
    tails: list[float] = []
    ends: list[int] = []
    previous: dict[int, int] = {}
    for index, number in enumerate(numbers):
        if number is not None:
            length = bisect_left(tails, number)
            previous[index] = ends[length - 1] if length else -1
            tails[length : length + 1], ends[length : length + 1] = [number], [index]
    rise, index = [], ends[-1] if ends else -1
    while index >= 0:
        rise.append(index)
        index = previous[index]
    return rise[::-1]
