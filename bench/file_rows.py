"""The rows for the problem files of bench/problems. Errors are relative to the field's largest value."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from statistics import geometric_mean

import programs
from programs import THREADS, Failure, Timing, measure
from references import ORDINARY
from rows import Row, Target, at_most, faster, growth, worst

ERROR = 1e-8
LARGE_SECONDS = 0.1  # on one thread, from which a solve is to gain from a second
POINTS = 10**6
TURNS = 3


def fault(timings: Sequence[Timing]) -> str:
    """The first stop other than convergence, if any."""
    return next((timing.details["stop"] for timing in timings if not timing.details["converged"]), "")


def each(names: Sequence[str], make: Callable[[str], Row]) -> Iterator[Row]:
    """A program that fails does not keep the other problems from running."""
    failures = []
    for name in names:
        try:
            yield make(name)
        except Failure as failure:
            failures.append(str(failure))
    if failures:
        raise Failure("\n".join(failures))


def in_turns(*sides: Callable[[], Timing]) -> list[Timing]:
    """The best of each. A shared machine is slow for seconds at a time, which would else strike one side alone."""
    turns = [[side() for side in sides] for _ in range(TURNS)]
    return [min(timings, key=lambda timing: timing.seconds) for timings in zip(*turns, strict=True)]


@cache
def all_sides(name: str) -> list[Timing]:
    """NGSolve, and ours on one thread and on two."""
    return in_turns(partial(programs.ngsolve_on_file, name), *(partial(measure, name, count) for count in THREADS))


def beside_ngsolve(name: str) -> Row:
    peer, ours, _ = all_sides(name)
    work, errors = f"{name} to 1e-8", [ours.error, peer.error]
    return Row(work, [ours.seconds], "NGSolve", [peer.seconds], at_most(2), errors, ERROR, fault=fault([ours]))


def ordinary() -> Iterator[Row]:
    rows = []
    for row in each(ORDINARY, beside_ngsolve):
        rows.append(row)
        yield row
    ours, theirs = geometric_mean(row.ours[0] for row in rows), geometric_mean(row.theirs[0] for row in rows)
    errors = [max(side) for side in zip(*(row.errors for row in rows), strict=True)]
    mean = Row(f"geometric mean of the {len(rows)}", [ours], "NGSolve", [theirs], at_most(0.5), errors, ERROR)
    yield mean._replace(fault="not all converged" if any(row.fault for row in rows) else "")


def two_threads(name: str) -> Row:
    one, two = both = all_sides(name)[1:]
    gain = faster(1.6) if one.seconds >= LARGE_SECONDS else Target("", speed_up=True)
    work, errors = f"{name}, two threads", [two.error, one.error]
    return Row(work, [two.seconds], "one", [one.seconds], gain, errors, ERROR, fault=fault(both))


def threads() -> Iterator[Row]:
    return each(ORDINARY, two_threads)


def tenfold(work: str, large_name: str, base: str, small_name: str) -> Iterator[Row]:
    both = in_turns(*(partial(measure, name, count) for name in (small_name, large_name) for count in THREADS))
    small, large = both[: len(THREADS)], both[len(THREADS) :]
    for row, limit in zip(growth(f"{work} to 1e-8", large, base, small, ERROR), (10, 2000), strict=True):
        yield row._replace(target=at_most(15), fault=fault(large + small))
        limited = row._replace(against="a limit", theirs=[limit], target=at_most(1))
        yield limited._replace(errors=row.errors[:1], fault=fault(large))


def corners() -> Iterator[Row]:
    return tenfold("irregular 1,000-gon", "polygon_1000", "100-gon", "polygon_100")


def holes() -> Iterator[Row]:
    return tenfold("plate with 200 holes", "plate_200", "20 holes", "plate_20")


def evaluation_rate(name: str) -> Row:
    ours = [measure(name, count, points=POINTS) for count in THREADS]
    rates = [1e-6 * POINTS / timing.details["evaluation_seconds"] for timing in ours]
    return Row(f"{name} at 10⁶ points", rates, "", [], Target(""), [worst(ours)], ERROR, "million/s", fault(ours))


def evaluation() -> Iterator[Row]:
    return each(["graded_material", "polygon_1000", "plate_200"], evaluation_rate)


SINGLE = {name: partial(each, [name], beside_ngsolve) for name in ORDINARY}
