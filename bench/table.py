"""The rows of the table that bench/run prints. A row's figures come in pairs: on one thread and on two."""

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import programs
from programs import THREADS, Failure, Timing, xgnn
from references import CANTILEVER, CHANNEL, EXPONENTS, HELMHOLTZ, LSHAPE, regular_polygon

NETWORKS = {"width 160": (160, 1), "width 640": (640, 1), "three layers of 64": (64, 3)}
KERNEL_POINTS = 49152


class Target(NamedTuple):
    text: str
    holds: Callable[[float], bool] | None = None
    speed_up: bool = False  # whether the ratio is theirs to ours, and not ours to theirs


def faster(factor: float = 1) -> Target:
    return Target("faster" if factor == 1 else f"{factor:g}× faster", lambda ratio: ratio >= factor, speed_up=True)


def at_most(factor: float) -> Target:
    return Target(f"at most {factor:.3g}×", lambda ratio: ratio <= factor)


class Row(NamedTuple):
    work: str
    ours: Sequence[float]
    against: str
    theirs: Sequence[float]  # one figure for both, or a pair
    target: Target
    errors: Sequence[float]  # ours, and the peer's if there is one
    allowed_error: float
    unit: str = "s"

    def is_right(self) -> bool:
        return all(error <= self.allowed_error for error in self.errors)

    def cells(self) -> list[str]:
        theirs = [self.theirs[0], self.theirs[-1]] if self.theirs else []
        ratios = [b / a if self.target.speed_up else a / b for a, b in zip(self.ours, theirs, strict=False)]
        verdicts = ["yes" if self.target.holds(ratio) else "**no**" for ratio in ratios] if self.target.holds else []
        return [
            self.work,
            " / ".join(quantity(figure, self.unit) for figure in self.ours),
            self.against,
            " / ".join(quantity(figure, self.unit) for figure in self.theirs),
            " / ".join(f"{ratio:.2f}" for ratio in ratios),
            self.target.text,
            " / ".join(verdicts) if self.is_right() else f"**wrong: above {self.allowed_error:.0e}**",
            ", ".join(f"{error:.1e}" for error in self.errors),
        ]


def quantity(figure: float, unit: str) -> str:
    return f"{1e3 * figure:.3g} ms" if unit == "s" and figure < 0.9995 else f"{figure:.3g} {unit}"


def seconds(timings: Sequence[Timing]) -> list[float]:
    return [timing.seconds for timing in timings]


def megabytes(timings: Sequence[Timing]) -> list[float]:
    return [timing.details["megabytes"] for timing in timings]


def worst(timings: Sequence[Timing]) -> float:
    return max(timing.error for timing in timings)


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


def growth(work: str, large: Sequence[Timing], base: str, small: Sequence[Timing], accuracy: float) -> list[Row]:
    errors = [worst(large), worst(small)]
    time = Row(work, seconds(large), base, seconds(small), Target(""), errors, accuracy)
    return [time, time._replace(work=f"{work}, memory", ours=megabytes(large), theirs=megabytes(small), unit="MB")]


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


GROUPS = {
    g.__name__: g for g in (lshape, by_hand, channel, cantilever, kernels, qr, exponents, points, vertices, evaluation)
}
HEADINGS = ["work", "xgnn, 1 / 2 threads", "against", "its figure", "ratio", "target", "holds", "errors"]


def main() -> int:
    parser = argparse.ArgumentParser(prog="bench/run", description="Times xgnn beside its peers.")
    parser.add_argument("groups", nargs="*", metavar="ROWS", help=f"any of {', '.join(GROUPS)}; all by default")
    names = parser.parse_args().groups or list(GROUPS)
    if unknown := [name for name in names if name not in GROUPS]:
        parser.error(f"no rows are named {', '.join(unknown)}; choose from {', '.join(GROUPS)}")
    print(f"| {' | '.join(HEADINGS)} |\n|{'---|' * len(HEADINGS)}", flush=True)
    right = True
    for name in names:
        try:
            for row in GROUPS[name]():
                print(f"| {' | '.join(row.cells())} |", flush=True)
                right &= row.is_right()
        except Failure as failure:
            print(f"bench/run: {name}: {failure}", file=sys.stderr)
            right = False
    return 0 if right else 1


if __name__ == "__main__":
    sys.exit(main())
