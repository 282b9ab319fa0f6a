"""Runs the programs of both sides, each of which prints one line of JSON, and checks their answers."""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from references import Problem

BENCH = Path(__file__).resolve().parent
BUILT = BENCH.parent / "build" / "bench"
THREADS = (1, 2)
MOST_RUNS = 9
BUDGET_SECONDS = 2.5  # after which no further run starts
MOST_SECONDS = 60  # for a solve of a problem file


class Failure(Exception):
    """A program failed, or its answer is wrong."""


class Timing(NamedTuple):
    seconds: float  # as the program measured
    process_seconds: float  # from its start to its exit
    error: float
    details: dict[str, Any]


def execute(threads: int, *words: object, timeout: float | None = None) -> dict[str, Any]:
    command = [str(word) for word in words]
    limits = {"OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": str(threads), "JAX_PLATFORMS": "cpu"}
    environment = {"FF_LOADPATH": "/usr/lib/freefem++", **os.environ, **limits}
    start = time.perf_counter()
    try:
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=timeout)
    except subprocess.TimeoutExpired as cause:
        raise Failure(f"{' '.join(command)} was stopped after {timeout:g} s") from cause
    seconds = time.perf_counter() - start
    lines = [line for line in done.stdout.splitlines() if line.startswith("{")]
    if done.returncode != 0 or len(lines) != 1:
        raise Failure(f"{' '.join(command)} ended with status {done.returncode}:\n{done.stdout}{done.stderr}")
    try:
        return {"seconds": seconds, "process_seconds": seconds, **json.loads(lines[0])}
    except json.JSONDecodeError as cause:
        raise Failure(f"{' '.join(command)} printed {lines[0]}") from cause


def best_of(run: Callable[[], dict[str, Any]], problem: Problem, most: int = MOST_RUNS) -> Timing:
    """The least times, and the largest error."""
    reports = [run()]
    while len(reports) < most and sum(report["process_seconds"] for report in reports) < BUDGET_SECONDS:
        reports.append(run())
    best = min(reports, key=lambda report: report["seconds"])
    error = max(problem.error(report["values"]) for report in reports)
    return Timing(best["seconds"], min(report["process_seconds"] for report in reports), error, best)


_solves: dict[tuple[str, float, int, bool, int], Timing] = {}


def xgnn(problem: Problem, tolerance: float, extra_points: int = 0, warm: bool = False) -> list[Timing]:
    """On one thread and on two. Each run is a new process, unless `warm`; rows that need the same solve share it."""

    def on(threads: int) -> Timing:
        key = (problem.name, tolerance, extra_points, warm, threads)
        if key not in _solves:
            command = [BUILT / "solve", problem.name, tolerance, 20 if warm else 1, extra_points]
            _solves[key] = best_of(lambda: execute(threads, *command, *problem.coordinates()), problem)
        return _solves[key]

    return [on(threads) for threads in THREADS]


def ngsolve(problem: Problem) -> Timing:
    """The better of one thread and two. The script repeats the solve itself, warm."""

    def on(threads: int) -> Timing:
        command = [sys.executable, BENCH / "peers" / "hp_fem.py", problem.name, threads, *problem.coordinates()]
        return best_of(lambda: execute(1, *command), problem, most=1)

    return min(map(on, THREADS), key=lambda timing: timing.seconds)


def self_checked(report: dict[str, Any]) -> Timing:
    return Timing(report["seconds"], report["process_seconds"], report["error"], report)


def measure(
    name: str, threads: int, tolerance: float = 1e-8, limit: float = MOST_SECONDS, runs: int = 20, points: int = 0
) -> Timing:
    """Our side on a problem file. The timeout catches a program that hangs."""
    options = ["-t", threads, "-e", tolerance, "-l", limit, "-r", runs, *(["-p", points] if points else [])]
    path, timeout = BENCH / "problems" / f"{name}.xgnn", 2 * limit + (MOST_SECONDS if points else 5)
    return self_checked(execute(threads, BUILT / "measure", *options, path, timeout=timeout))


def ngsolve_on_file(name: str) -> Timing:
    """On one thread. The script repeats the solve by the same rule as ours."""
    return self_checked(execute(1, sys.executable, BENCH / "peers" / "ordinary.py", name))


def freefem(problem: Problem, *variant: str) -> Timing:
    """The whole process, with the better of one thread and two for its BLAS."""
    command = ["FreeFem++-nw", "-v", 0, BENCH / "peers" / f"{problem.name}.edp", *variant, *problem.coordinates()]

    def on(threads: int) -> Timing:
        return best_of(lambda: execute(threads, *command), problem)

    return min(map(on, THREADS), key=lambda timing: timing.seconds)


def lapack_qr(threads: int, rows: int, columns: int) -> float:
    """With at most so many threads."""
    return min(float(execute(count, BUILT / "qr", rows, columns)["seconds"]) for count in THREADS[:threads])


class Kernel(NamedTuple):
    seconds: list[float]
    jax_seconds: list[float]  # with at most one core, and two
    tanh_seconds: float
    difference: float


@cache
def kernel(width: int, depth: int) -> Kernel:
    """XLA sizes its thread pool by the cores that the process may use."""
    cores = sorted(os.sched_getaffinity(0))
    with tempfile.TemporaryDirectory() as folder:
        arguments = [width, depth, Path(folder) / "network"]
        ours = execute(2, BUILT / "kernel", *arguments)
        script = [sys.executable, BENCH / "peers" / "residual.py", *arguments]
        one, two = (execute(n, "taskset", "-c", ",".join(map(str, cores[:n])), *script) for n in THREADS)
    differences = [one["difference"], two["difference"]]
    difference = max(differences) if all(map(math.isfinite, differences)) else math.inf
    jax_seconds = [one["seconds"], min(one["seconds"], two["seconds"])]
    return Kernel(ours["seconds"], jax_seconds, ours["tanh_seconds"], difference)
