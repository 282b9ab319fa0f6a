"""The rows of the table that bench/run prints."""

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence

import file_rows
import programs
from programs import THREADS, Failure, Timing, xgnn
from references import CANTILEVER, CHANNEL, EXPONENTS, HELMHOLTZ, LSHAPE, regular_polygon
from rows import HEADINGS, Row, Target, at_most, faster, growth, megabytes, seconds, worst

NETWORKS = {"width 160": (160, 1), "width 640": (640, 1), "three layers of 64": (64, 3)}
KERNEL_POINTS = 49152
ALONE = "bench/run --alone runs xgnn without its peers on bench/problems, and has a --help of its own."


def against_peer(work: str, ours: Sequence[Timing], name: str, peer: Timing, accuracy: float) -> Row:
    return Row(work, seconds(ours), name, [peer.seconds], faster(), [worst(ours), peer.error], accuracy)


def lshape() -> Iterator[Row]:
    ours = xgnn(LSHAPE, 1e-8)
    for name, variant in {"FreeFEM, graded P4": ["plain"], "FreeFEM, tuned further": []}.items():
        row = against_peer("L-shape to 1e-8, whole process", ours, name, programs.freefem(LSHAPE, *variant), 1e-8)
        yield row._replace(ours=[timing.process_seconds for timing in ours], target=faster(20))
    yield against_peer("L-shape to 1e-8", xgnn(LSHAPE, 1e-8, warm=True), "NGSolve", programs.ngsolve(LSHAPE), 1e-8)


def by_hand() -> Iterator[Row]:
    ours = xgnn(LSHAPE._replace(name="by_hand"), 1e-9)
    work = "L-shape to 1e-9, by the network and modes written by hand"
    yield Row(work, [timing.process_seconds for timing in ours], "a limit", [1], at_most(1), [worst(ours)], 1e-9)
    yield Row("its memory", megabytes(ours), "a limit", [200], at_most(1), [worst(ours)], 1e-9, "MB")


def channel() -> Iterator[Row]:
    ours = xgnn(CHANNEL, 1e-6)
    yield against_peer("channel to 1e-6", xgnn(CHANNEL, 1e-6, warm=True), "NGSolve", programs.ngsolve(CHANNEL), 1e-6)
    row = against_peer("channel to 1e-6, whole process", ours, "FreeFEM", programs.freefem(CHANNEL), 1e-6)
    yield row._replace(ours=[timing.process_seconds for timing in ours])
    fine = xgnn(CHANNEL, 1e-8)
    yield Row("channel to 1e-8", seconds(fine), "a limit", [3], at_most(1), [worst(fine)], 1e-8)
    yield Row("channel to 1e-8, memory", megabytes(fine), "a limit", [500], at_most(1), [worst(fine)], 1e-8, "MB")


def cantilever() -> Iterator[Row]:
    ours, peer = xgnn(CANTILEVER, 1e-8, warm=True), programs.ngsolve(CANTILEVER)
    yield against_peer("elastic cantilever to 1e-8", ours, "NGSolve", peer, 1e-8)


def kernels() -> Iterator[Row]:
    for name, (width, depth) in NETWORKS.items():
        found = programs.kernel(width, depth)
        work, target = f"loss and gradient, {name}", faster(3 if depth == 1 else 1.5)
        row = Row(work, found.seconds, "JAX", found.jax_seconds, target, [found.difference], 1e-10)
        yield row
        if depth == 1:
            tanh = f"SLEEF's tanh, {1e9 * found.tanh_seconds / (width * KERNEL_POINTS):.1f} ns each"
            yield row._replace(ours=found.seconds[:1], against=tanh, theirs=[found.tanh_seconds], target=at_most(3))
        one, two = found.seconds
        yield row._replace(work=f"{work}, two threads", ours=[two], against="one", theirs=[one], target=faster(1.7))


def qr() -> Iterator[Row]:
    solves = {"L-shape": (LSHAPE, 1e-8), "channel": (CHANNEL, 1e-8), "Helmholtz on the L-shape": (HELMHOLTZ, 1e-8)}
    for name, (problem, tolerance) in solves.items():
        ours = xgnn(problem, tolerance, warm=True)
        shapes = [(timing.details["rows"], timing.details["columns"]) for timing in ours]
        theirs = [programs.lapack_qr(threads, *shape) for threads, shape in zip(THREADS, shapes, strict=True)]
        against = "dgeqrf, " + " / ".join(dict.fromkeys(f"{rows} × {columns}" for rows, columns in shapes))
        yield Row(f"default solve, {name}", seconds(ours), against, theirs, at_most(3), [worst(ours)], tolerance)


def exponents() -> Iterator[Row]:
    for example, problem in EXPONENTS.items():
        ours = xgnn(problem, 1e-3)
        work = f"learned exponent, Example {example}"
        yield Row(work, seconds(ours), "a limit", [0.5], at_most(1), [worst(ours)], 1e-10)


def points() -> Iterator[Row]:
    """One barely trained stage has few digits. A stored matrix would add 8 bytes for each new row and column."""
    small, large = (xgnn(LSHAPE._replace(name=f"rule:{n}"), 0) for n in (128, 405))
    time, memory = growth(f"one stage on {3 * 405**2:,} points", large, f"{3 * 128**2:,} points", small, 1e-2)
    yield time._replace(target=at_most(12))
    yield memory
    before, after = small[0].details, large[0].details
    matrix = 8e-6 * (after["rows"] - before["rows"]) * after["columns"]
    added = [a - b for a, b in zip(memory.ours, memory.theirs, strict=True)]
    yield memory._replace(
        work="the memory added", ours=added, against="points × width", theirs=[matrix], target=at_most(0.5)
    )


def vertices() -> Iterator[Row]:
    small, large = (xgnn(regular_polygon(n), 1e-8) for n in (6, 60))
    yield from growth("regular 60-gon to 1e-8", large, "hexagon", small, 1e-8)


def evaluation() -> Iterator[Row]:
    ours = xgnn(LSHAPE, 1e-8, extra_points=10**6)
    rates = [1 / timing.details["evaluation_seconds"] for timing in ours]
    yield Row("L-shape's solution at 10⁶ points", rates, "", [], Target(""), [worst(ours)], 1e-8, "million/s")
    yield from file_rows.evaluation()


GROUPS: dict[str, Callable[[], Iterator[Row]]] = {
    group.__name__: group
    for groups in (
        (lshape, by_hand, channel, cantilever, kernels, qr, exponents, points, vertices),
        (file_rows.ordinary, file_rows.threads, file_rows.corners, file_rows.holes, evaluation),
    )
    for group in groups
}
CHOICES = GROUPS | file_rows.SINGLE


def main() -> int:
    parser = argparse.ArgumentParser(prog="bench/run", description="Times xgnn beside its peers.", epilog=ALONE)
    parser.add_argument("groups", nargs="*", metavar="ROWS", help=f"any of {', '.join(CHOICES)}; all by default")
    names = parser.parse_args().groups or list(GROUPS)
    if unknown := [name for name in names if name not in CHOICES]:
        parser.error(f"no rows are named {', '.join(unknown)}; choose from {', '.join(CHOICES)}")
    print(f"| {' | '.join(HEADINGS)} |\n|{'---|' * len(HEADINGS)}", flush=True)
    right = True
    for name in names:
        try:
            for row in CHOICES[name]():
                print(f"| {' | '.join(row.cells())} |", flush=True)
                right &= row.is_right()
        except Failure as failure:
            print(f"bench/run: {name}: {failure}", file=sys.stderr)
            right = False
    return 0 if right else 1


if __name__ == "__main__":
    sys.exit(main())
