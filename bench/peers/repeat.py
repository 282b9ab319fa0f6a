"""Times a piece of work by the rule of bench/solve.c and bench/measure.c."""

import time
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")
MOST_REPEATS, MOST_SECONDS = 20, 2


def least_time(work: Callable[[], Result]) -> tuple[float, Result]:
    """With the result of the last run. Freeing a result is not timed."""
    times: list[float] = []
    while True:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
        if len(times) == MOST_REPEATS or sum(times) >= MOST_SECONDS:
            return min(times), result
        del result
