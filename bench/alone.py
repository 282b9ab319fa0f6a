"""Our side alone on bench/problems, against the stored reference values. It needs no peer."""

import argparse
import sys
from statistics import geometric_mean

from programs import MOST_SECONDS, Failure, Timing, measure
from references import GROWING, ORDINARY

LINE = "{:16} {:>9} {:>9} {:>7} {:>6} {:>8} {:>8}  {:20} {}"


def line(name: str, timing: Timing, tolerance: float) -> str:
    found = timing.details
    return LINE.format(
        name,
        f"{1e3 * timing.seconds:.1f}",
        f"{1e3 * found['cpu_seconds']:.1f}",
        f"{found['megabytes']:.0f}",
        found["stages"],
        f"{found['estimate']:.1e}",
        f"{timing.error:.1e}",
        "{:.4f}, {:.4f}".format(*found["worst_point"]),
        found["stop"] + (", but WRONG" if found["converged"] and timing.error > tolerance else ""),
    )


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="bench/run --alone", description=__doc__)
    choices = f"ordinary (the default) or any of {', '.join(ORDINARY)}; scaling or any of {', '.join(GROWING)}"
    parser.add_argument("names", nargs="*", metavar="PROBLEM", default=["ordinary"], help=choices)
    parser.add_argument("-t", "--threads", type=int, default=1)
    parser.add_argument("-e", "--tolerance", type=float, default=1e-8, help="also the largest error allowed")
    parser.add_argument("-l", "--time-limit", type=float, default=MOST_SECONDS, help="of each solve, in seconds")
    parser.add_argument("-r", "--runs", type=int, default=3, help="of which the least time counts")
    given = parser.parse_intermixed_args()
    sets = {"ordinary": ORDINARY, "scaling": GROWING}
    given.names = [name for word in given.names for name in sets.get(word, [word])]
    if unknown := [name for name in given.names if name not in ORDINARY + GROWING]:
        parser.error(f"no problem is named {', '.join(unknown)}; choose {choices}")
    if not all(value > 0 for value in (given.threads, given.tolerance, given.time_limit, given.runs)):
        parser.error("the options must be positive")
    return given


def main() -> int:
    given = arguments()
    print(LINE.format("problem", "ms", "CPU ms", "MB", "stages", "estimate", "error", "at", "stop"), flush=True)
    times, right = [], 0
    for name in given.names:
        try:
            timing = measure(name, given.threads, given.tolerance, given.time_limit, given.runs)
        except Failure as failure:
            print(f"bench/run: {name}: {failure}", file=sys.stderr)
            continue
        print(line(name, timing, given.tolerance), flush=True)
        times.append(timing.seconds)
        right += timing.details["converged"] and timing.error <= given.tolerance
    mean = f"; geometric mean {1e3 * geometric_mean(times):.1f} ms" if len(times) == len(given.names) else ""
    print(f"{right} of {len(given.names)} converged and are within {given.tolerance:g}{mean}")
    return 0 if right == len(given.names) else 1


if __name__ == "__main__":
    sys.exit(main())
