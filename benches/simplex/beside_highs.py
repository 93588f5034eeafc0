#!/usr/bin/env python3
"""Times cold solves and dives of tautline-simplex beside HiGHS, and fails if they disagree on any solve.

Needs `highspy`, and the driver from `cargo build --release -p tautline-simplex --example replay`.
"""

from __future__ import annotations

import argparse
import importlib
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isclose
from pathlib import Path
from random import Random
from time import perf_counter

from programs import GENERATORS, Program

# Imported by name, so that the type check does not need it installed.
highspy = importlib.import_module("highspy")

# The changes of bounds before one re-solve: column, lower, upper.
Step = list[tuple[int, int, int]]
DEPTH = 25


@dataclass
class Solve:
    """One solve. The objective is None if the program is infeasible."""

    objective: float | None
    seconds: float
    pivots: int
    ticks: int = 0
    longest_gap: float = 0


class Highs:
    """The dual simplex of HiGHS on one thread."""

    def __init__(self, program: Program, presolve: str = "off") -> None:
        self.highs = highspy.Highs()
        options = {"output_flag": False, "solver": "simplex", "threads": 1, "presolve": presolve}
        for name, value in options.items():
            self.highs.setOptionValue(name, value)
        count = len(program.costs)
        self.highs.addVars(count, [0] * count, program.uppers)
        self.highs.changeColsCost(count, range(count), program.costs)
        for lower, upper, terms in program.rows:
            self.highs.addRow(lower, upper, len(terms), [term[0] for term in terms], [term[1] for term in terms])

    def solve(self, step: Step) -> Solve:
        """Changes bounds and solves. Only the solve is timed."""
        for change in step:
            self.highs.changeColBounds(*change)
        start = perf_counter()
        self.highs.run()
        seconds = perf_counter() - start
        status, info = self.highs.getModelStatus().name, self.highs.getInfo()
        if status not in ("kOptimal", "kInfeasible"):
            sys.exit(f"HiGHS ended with {status}")
        objective = info.objective_function_value if status == "kOptimal" else None
        return Solve(objective, seconds, info.simplex_iteration_count)


def record_dives(program: Program, random: Random, count: int) -> list[Step]:
    """Dives from the root by the solutions of HiGHS. The first step is the cold solve."""
    highs = Highs(program)
    steps: list[Step] = [[]]
    fixed: list[int] = []
    while len(steps) <= count:
        is_feasible = highs.solve(steps[-1]).objective is not None
        values = highs.highs.getSolution().col_value
        fractional = [column for column in program.binaries if 1e-6 < values[column] < 1 - 1e-6]
        ones = [column for column in program.binaries if values[column] > 0.5 and column not in fixed]
        if not is_feasible or len(fixed) == DEPTH or not (fractional or ones):
            steps.append([(column, 0, 1) for column in fixed])
            fixed = []
        else:
            fixed.append(random.choice(fractional or ones))
            value = random.randint(0, 1) if fractional else 0
            steps.append([(fixed[-1], value, value)])
    return steps


def commands(program: Program, steps: list[Step]) -> str:
    """The input of the driver."""
    lines = [f"column {cost} 0 {upper}" for cost, upper in zip(program.costs, program.uppers, strict=True)]
    for lower, upper, terms in program.rows:
        lines.append(f"row {lower} {upper} " + " ".join(f"{column} {value}" for column, value in terms))
    for step in steps:
        lines += [f"bounds {column} {lower} {upper}" for column, lower, upper in step] + ["solve"]
    return "\n".join(lines)


def run_driver(driver: Path, text: str) -> list[Solve]:
    """The solves of tautline-simplex."""
    solves = []
    for line in subprocess.run([driver], input=text, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines():
        status, objective, seconds, pivots, ticks, gap = line.split()
        if status not in ("Optimal", "Infeasible"):
            sys.exit(f"tautline-simplex ended with {status}")
        optimum = float(objective) if status == "Optimal" else None
        solves.append(Solve(optimum, float(seconds), int(pivots), int(ticks), float(gap)))
    return solves


def run_highs(program: Program, steps: list[Step]) -> list[Solve]:
    """The solves of HiGHS. The cold one is the faster of those with and without presolve."""
    highs = Highs(program)
    cold, *warm = (highs.solve(step) for step in steps)
    return [min(cold, Highs(program, "on").solve([]), key=lambda solve: solve.seconds), *warm]


def fastest(runs: list[list[Solve]]) -> list[Solve]:
    """The least times of each solve, since other processes can only add to them."""
    return [
        replace(same[0], seconds=min(s.seconds for s in same), longest_gap=min(s.longest_gap for s in same))
        for same in zip(*runs, strict=True)
    ]


def agree(first: float | None, second: float | None) -> bool:
    """Whether two solves have the same answer."""
    if first is None or second is None:
        return first is second
    return isclose(first, second, rel_tol=1e-7, abs_tol=1e-7)


def table_row(name: str, pairs: Sequence[tuple[Solve, Solve]]) -> str:
    """The means over some solves, in Markdown."""
    ours, theirs = zip(*pairs, strict=True)
    times = [1e3 * sum(solve.seconds for solve in solves) / len(pairs) for solves in (ours, theirs)]
    pivots = [sum(solve.pivots for solve in solves) / len(pairs) for solves in (ours, theirs)]
    tick = 1e9 * sum(solve.seconds for solve in ours) / sum(solve.ticks for solve in ours)
    gap = 1e6 * max(solve.longest_gap for solve in ours)
    return (
        f"| {name} | {times[0]:.3f} | {times[1]:.3f} | {times[0] / times[1]:.2f} "
        f"| {pivots[0]:.1f} | {pivots[1]:.1f} | {tick:.1f} | {gap:.0f} |"
    )


def main() -> None:
    """Prints the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--driver", type=Path, default=Path("target/release/examples/replay"))
    parser.add_argument("--only", action="append", choices=GENERATORS, help="repeat for each kind (default: all)")
    parser.add_argument("--seeds", type=int, default=2, help="programs of each kind")
    parser.add_argument("--steps", type=int, default=40, help="re-solves of each program")
    parser.add_argument("--repeats", type=int, default=2, help="runs, of which each solve's fastest counts")
    arguments = parser.parse_args()
    if min(arguments.seeds, arguments.steps, arguments.repeats) < 1:
        parser.error("the counts must be positive")

    print("| solve | ms | HiGHS ms | ratio | pivots | HiGHS pivots | ns a tick | longest µs between polls |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for name in arguments.only or GENERATORS:
        cold, warm = [], []
        for seed in range(arguments.seeds):
            random = Random(seed)
            program = GENERATORS[name](random)
            steps = record_dives(program, random, arguments.steps)
            ours = fastest([run_driver(arguments.driver, commands(program, steps)) for _ in range(arguments.repeats)])
            theirs = fastest([run_highs(program, steps) for _ in range(arguments.repeats)])
            pairs = list(zip(ours, theirs, strict=True))
            for step, (our, their) in enumerate(pairs):
                if not agree(our.objective, their.objective):
                    sys.exit(f"{name}, seed {seed}, step {step}: {our.objective}, but HiGHS has {their.objective}")
            cold.append(pairs[0])
            warm += pairs[1:]
        print(table_row(f"{name}, cold", cold))
        print(table_row(f"{name}, dive", warm), flush=True)


if __name__ == "__main__":
    main()
