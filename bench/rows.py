"""A row of bench/run's table, and its cells. A pair of figures is for one thread and for two."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from programs import Timing

HEADINGS = ["work", "xgnn, 1 / 2 threads", "against", "its figure", "ratio", "target", "holds", "errors"]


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
    fault: str = ""  # why the solve did not converge

    def is_right(self) -> bool:
        return not self.fault and all(error <= self.allowed_error for error in self.errors)

    def cells(self) -> list[str]:
        theirs = [self.theirs[0], self.theirs[-1]] if self.theirs else []
        ratios = [b / a if self.target.speed_up else a / b for a, b in zip(self.ours, theirs, strict=False)]
        verdicts = ["yes" if self.target.holds(ratio) else "**no**" for ratio in ratios] if self.target.holds else []
        fault = self.fault or f"wrong: above {self.allowed_error:.0e}"
        return [
            self.work,
            " / ".join(quantity(figure, self.unit) for figure in self.ours),
            self.against,
            " / ".join(quantity(figure, self.unit) for figure in self.theirs),
            " / ".join(f"{ratio:.2f}" for ratio in ratios),
            self.target.text,
            " / ".join(verdicts) if self.is_right() else f"**{fault}**",
            ", ".join(f"{error:.1e}" for error in self.errors),
        ]


def quantity(figure: float, unit: str) -> str:
    if unit == "s" and figure < 0.9995:
        return f"{1e3 * figure:.3g} ms"
    return f"{figure:.3g} {unit}" if figure < 999.5 else f"{figure:,.0f} {unit}"


def seconds(timings: Sequence[Timing]) -> list[float]:
    return [timing.seconds for timing in timings]


def megabytes(timings: Sequence[Timing]) -> list[float]:
    return [timing.details["megabytes"] for timing in timings]


def worst(timings: Sequence[Timing]) -> float:
    return max(timing.error for timing in timings)


def growth(work: str, large: Sequence[Timing], base: str, small: Sequence[Timing], accuracy: float) -> list[Row]:
    errors = [worst(large), worst(small)]
    time = Row(work, seconds(large), base, seconds(small), Target(""), errors, accuracy)
    return [time, time._replace(work=f"{work}, memory", ours=megabytes(large), theirs=megabytes(small), unit="MB")]
