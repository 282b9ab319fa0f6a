"""Searches for cheaper settings of ordinary.py that still reach the error, from those that it has.

Usage: tune.py SECONDS [PROBLEM]...
The search is local and random, and takes so many seconds for each problem. It goes by a count of work and not by the
clock, whose noise exceeds the gain of most steps. It leaves the kind of elements alone: quadrilaterals are more
accurate but dearer, so a step to them is easily taken and hardly undone.
"""

import math
import multiprocessing
import random
import sys
import time
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

import ngsolve as ng
from hp import Settings
from netgen.meshing import NgException
from ordinary import SOLVERS, TUNED, error
from shapes import ORDINARY

ERROR = 9e-9
COUNTS = ["order", "levels", "mild_levels", "fan", "mild_fan", "bonus"]
STEPS = {"factor": 1.15, "size": 1.4, "spoke": 1.4, "corner_size": 1.4, "fine_size": 1.3}
STEPS |= {"taper": 1.5, "taper_size": 3, "tolerance": 3}


class Trial(NamedTuple):
    work: float
    error: float
    seconds: float
    settings: Settings

    def score(self) -> float:
        """The work, and about what more it would take to reach the error."""
        return self.work * math.pow(max(1, self.error / ERROR), 0.3)


def measure(name: str, settings: Settings, pipe: Connection) -> None:
    start = time.process_time()
    try:
        field = SOLVERS[name](ORDINARY[name], settings)
        seconds, reached = time.process_time() - start, error(name, field)
    except (NgException, ArithmeticError):  # a broken mesh, or no convergence
        return
    # An element has a fixed cost, and one for its dense matrix. Both fit measured times.
    work = sum(5000 + len(element.dofs) ** 2.3 for element in field.space.Elements())
    pipe.send(Trial(work * (1 + 0.03 * settings.bonus) * settings.tolerance**-0.02, reached, seconds, settings))


def attempt(name: str, settings: Settings, patience: float) -> Trial:
    """In a process of its own, since the mesher may hang or crash where spokes cross."""
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(target=measure, args=(name, settings, theirs))
    child.start()
    child.join(patience)
    child.kill()
    child.join()
    trial: Trial = ours.recv() if ours.poll() else Trial(math.inf, math.inf, math.inf, settings)
    return trial


def neighbour(settings: Settings, generator: random.Random) -> Settings:
    names = COUNTS + ["layer_levels"] * bool(settings.layer_levels)
    names += [name for name in STEPS if getattr(settings, name) != Settings._field_defaults.get(name)]
    changes: dict[str, Any] = {}
    for name in generator.sample(names, generator.choice((1, 2, 2, 3))):
        old = getattr(settings, name)
        if name in STEPS:
            changes[name] = float(f"{old * STEPS[name] ** generator.uniform(-1, 1):.2g}")
        else:
            changes[name] = max(int(name == "levels"), old + generator.choice((-1, -1, 1)))
    return settings._replace(**changes)


def tune(name: str, seconds: float) -> Trial:
    generator, deadline = random.Random(), time.monotonic() + seconds
    current = attempt(name, TUNED[name], 60)
    trials = {current.settings: current}
    while time.monotonic() < deadline:
        if (settings := neighbour(current.settings, generator)) not in trials:
            trials[settings] = attempt(name, settings, 0.5 + 3 * current.seconds)
            current = min(current, trials[settings], key=Trial.score)
    print(f"{name}: {len(trials)} trials")
    return min(trials.values(), key=lambda trial: (trial.error > ERROR, trial.score()))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    ng.SetNumThreads(1)
    for problem in sys.argv[2:] or TUNED:
        print(tune(problem, float(sys.argv[1])), flush=True)
