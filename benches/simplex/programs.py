"""Seeded linear relaxations of seven kinds of integer program."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from math import dist, inf
from random import Random

Terms = list[tuple[int, float]]


@dataclass
class Program:
    """A minimisation over columns that start at zero."""

    costs: list[float] = field(default_factory=list)
    uppers: list[float] = field(default_factory=list)
    rows: list[tuple[float, float, Terms]] = field(default_factory=list)
    binaries: list[int] = field(default_factory=list)

    def column(self, cost: float, upper: float) -> int:
        """Adds a continuous column."""
        self.costs.append(cost)
        self.uppers.append(upper)
        return len(self.costs) - 1

    def binary(self, cost: float) -> int:
        """Adds a column that dives may fix."""
        self.binaries.append(self.column(cost, 1))
        return self.binaries[-1]

    def row(self, lower: float, upper: float, terms: Iterable[tuple[int, float]]) -> None:
        """Adds a row."""
        self.rows.append((lower, upper, list(terms)))


def assignment(random: Random) -> Program:
    """60 workers for 60 jobs."""
    program, size = Program(), 60
    chosen = [[program.binary(random.randint(1, 100)) for _ in range(size)] for _ in range(size)]
    for line in range(size):
        program.row(1, 1, ((column, 1) for column in chosen[line]))
        program.row(1, 1, ((columns[line], 1) for columns in chosen))
    return program


def set_cover(random: Random) -> Program:
    """200 elements, each in 5% of 1,000 sets."""
    program = Program()
    sets = [program.binary(random.randint(1, 100)) for _ in range(1000)]
    for _ in range(200):
        program.row(1, inf, ((column, 1) for column in random.sample(sets, 50)))
    return program


def multi_knapsack(random: Random) -> Program:
    """250 items in 30 dimensions, with profits that follow the weights."""
    program = Program()
    weights = [[random.randint(1, 1000) for _ in range(250)] for _ in range(30)]
    items = [program.binary(-sum(item) // 30 - random.randint(0, 500)) for item in zip(*weights, strict=True)]
    for dimension in weights:
        program.row(-inf, sum(dimension) // 4, zip(items, dimension, strict=True))
    return program


def facility_location(random: Random) -> Program:
    """30 sites with capacities and 100 customers, with a row for each pair."""
    program = Program()
    sites = [(random.random(), random.random()) for _ in range(30)]
    opened = [program.binary(random.randint(600, 1400)) for _ in sites]
    loads: list[Terms] = [[(column, -random.randint(120, 280))] for column in opened]
    for _ in range(100):
        place, demand = (random.random(), random.random()), random.randint(5, 35)
        served = [program.column(round(10 * demand * dist(place, site)), 1) for site in sites]
        program.row(1, 1, ((column, 1) for column in served))
        for column, is_open, load in zip(served, opened, loads, strict=True):
            program.row(-inf, 0, [(column, 1), (is_open, -1)])
            load.append((column, demand))
    for load in loads:
        program.row(-inf, 0, load)
    return program


def fixed_charge_flow(random: Random) -> Program:
    """300 nodes and 1,800 arcs, each of which carries flow only if it is paid for."""
    program, size = Program(), 300
    ring = [(node, (node + 1) % size, 2000) for node in range(size)]
    chords = [(*random.sample(range(size), 2), random.randint(20, 100)) for _ in range(1500)]
    balances: list[Terms] = [[] for _ in range(size)]
    for tail, head, capacity in ring + chords:
        flow = program.column(random.randint(1, 20), capacity)
        program.row(-inf, 0, [(flow, 1), (program.binary(random.randint(100, 800)), -capacity)])
        balances[tail].append((flow, 1))
        balances[head].append((flow, -1))
    supplies = [0] * size
    for _ in range(80):
        source, sink = random.sample(range(size), 2)
        amount = random.randint(5, 25)
        supplies[source] += amount
        supplies[sink] -= amount
    for supply, balance in zip(supplies, balances, strict=True):
        program.row(supply, supply, balance)
    return program


def schedule(random: Random) -> Program:
    """30 jobs with precedences on three resources and 120 periods, a column for each start, by weighted completion."""
    program, horizon = Program(), 120
    durations = [random.randint(2, 8) for _ in range(30)]
    starts = []
    for duration in durations:
        weight = random.randint(1, 9)
        starts.append([program.binary(weight * end) for end in range(duration, horizon + 1)])
        program.row(1, 1, ((column, 1) for column in starts[-1]))
    for _ in range(25):
        first, second = sorted(random.sample(range(len(durations)), 2))
        terms = [(column, time) for time, column in enumerate(starts[second]) if time]
        program.row(durations[first], inf, terms + [(column, -t) for t, column in enumerate(starts[first]) if t])
    for _ in range(3):
        demands = [random.randint(0, 6) for _ in durations]
        for time in range(horizon):
            running = [
                jobs[max(0, time - length + 1) : time + 1] for jobs, length in zip(starts, durations, strict=True)
            ]
            program.row(
                -inf, 10, ((c, use) for columns, use in zip(running, demands, strict=True) if use for c in columns)
            )
    return program


def vertex_cover(random: Random) -> Program:
    """30,000 nodes and 40,000 edges between near ones: large and hypersparse."""
    program = Program()
    nodes = [program.binary(random.randint(1, 9)) for _ in range(30_000)]
    for _ in range(40_000):
        first = random.randrange(len(nodes) - 30)
        program.row(1, inf, [(nodes[first], 1), (nodes[first + random.randint(1, 29)], 1)])
    return program


GENERATORS: dict[str, Callable[[Random], Program]] = {
    generator.__name__.replace("_", "-"): generator
    for generator in (
        assignment,
        set_cover,
        multi_knapsack,
        facility_location,
        fixed_charge_flow,
        schedule,
        vertex_cover,
    )
}
