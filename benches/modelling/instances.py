"""Seeded instances of five kinds of model, and for each a check that gives a solution's objectives."""

import math
from collections.abc import Callable
from itertools import combinations, pairwise
from random import Random
from typing import Any

Data = dict[str, Any]
OFF = 3


def job_shop(rng: Random, jobs: int, machines: int, steps: int) -> Data:
    """Each step has one to three machines. Set-up times obey the triangle inequality."""
    options = [
        [[[m, rng.randint(10, 60)] for m in rng.sample(range(machines), rng.randint(1, 3))] for _ in range(steps)]
        for _ in range(jobs)
    ]
    setups = [[[rng.randint(8, 16) * (a != b) for b in range(jobs)] for a in range(jobs)] for _ in range(machines)]
    return {"kind": "job_shop", "jobs": options, "setups": setups, "horizon": 76 * jobs * steps}


def check_job_shop(data: Data, plan: Any) -> list[float]:
    """The plan has the option and the start of each step."""
    steps, tasks = iter(plan), []
    for job, own in enumerate(data["jobs"]):
        end = 0
        for options, (option, start) in zip(own, steps, strict=False):
            assert start >= end
            end = start + options[option][1]
            tasks.append((options[option][0], start, end, job))
    assert len(tasks) == sum(map(len, data["jobs"]))
    assert all(a[0] != b[0] or a[2] + data["setups"][a[0]][a[3]][b[3]] <= b[1] for a, b in pairwise(sorted(tasks)))
    return [max(task[2] for task in tasks)]


def roster(rng: Random, nurses: int, days: int) -> Data:
    """Early, late and night shifts. A wish is for a shift or a day off."""
    needs = [[round(nurses * part) + rng.randint(-1, 1) for part in (0.28, 0.22, 0.14)] for _ in range(days)]
    wishes = [
        [nurse, day, rng.choice([0, 1, 2, OFF, OFF, OFF]), rng.randint(1, 5)]
        for nurse in range(nurses)
        for day in rng.sample(range(days), days // 2)
    ]
    most_days = [days * rng.choice([16, 20, 20]) // 28 for _ in range(nurses)]
    return {"kind": "roster", "needs": needs, "wishes": wishes, "most_days": most_days}


def check_roster(data: Data, plan: Any) -> list[float]:
    """The weight of the broken wishes, and the most nights and weekend days of one nurse."""
    for day, needs in enumerate(data["needs"]):
        assert [sum(days[day] == shift for days in plan) for shift in range(3)] == needs
    for days, most in zip(plan, data["most_days"], strict=True):
        working = "".join(".w"[shift != OFF] for shift in days)
        assert working.count("w") <= most and "wwwwww" not in working and ".w." not in working
        assert all(a == OFF or a <= b for a, b in pairwise(days)) and "2222" not in "".join(map(str, days))
    burden = max(sum((s == 2) + (s != OFF and day % 7 > 4) for day, s in enumerate(days)) for days in plan)
    return [sum(weight for nurse, day, shift, weight in data["wishes"] if plan[nurse][day] != shift), burden]


def routing(rng: Random, customers: int, window: int, capacity: int) -> Data:
    """Random customers in a square, as in Solomon's R instances. Times are in tenths."""
    points = [(500, 500)] + [(rng.randint(0, 1000), rng.randint(0, 1000)) for _ in range(customers)]
    distance, day = [[round(math.dist(a, b)) for b in points] for a in points], 20 * capacity + 2000
    middles = [rng.randint(away, day - away - 100) for away in distance[0][1:]]
    return {
        "kind": "routing",
        "distance": distance,
        "windows": [[0, day]] + [[max(0, middle - window // 2), middle + window // 2] for middle in middles],
        "demands": [0] + [rng.randint(1, 30) for _ in middles],
        "service": [0] + [100] * customers,
        "capacity": capacity,
        "vehicles": customers // 4,
    }


def check_routing(data: Data, plan: Any) -> list[float]:
    """The plan has the stops of each route."""
    assert sorted(stop for route in plan for stop in route) == list(range(1, len(data["demands"])))
    assert len(plan) <= data["vehicles"]
    for route in plan:
        assert sum(data["demands"][stop] for stop in route) <= data["capacity"]
        time = 0
        for a, b in pairwise([0, *route, 0]):
            time = max(time + data["service"][a] + data["distance"][a][b], data["windows"][b][0])
            assert time <= data["windows"][b][1]
    return [sum(data["distance"][a][b] for route in plan for a, b in pairwise([0, *route, 0]))]


def packing(rng: Random, count: int, width: int) -> Data:
    """Rectangles for a strip."""
    sizes = [[rng.randint(width // 20, width // 2), rng.randint(width // 20, width // 2)] for _ in range(count)]
    return {"kind": "packing", "sizes": sizes, "width": width}


def check_packing(data: Data, plan: Any) -> list[float]:
    """The plan has the corner of each rectangle."""
    boxes = [(x, y, x + w, y + h) for (x, y), (w, h) in zip(plan, data["sizes"], strict=True)]
    assert all(min(box) >= 0 and box[2] <= data["width"] for box in boxes)
    assert all(a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1] for a, b in combinations(boxes, 2))
    return [max(box[3] for box in boxes)]


def configurator(rng: Random, count: int) -> Data:
    """A value of one option asks for at least some value of a near one, and near options share budgets."""
    sizes = [rng.randint(2, 8) for _ in range(count)]
    pairs = [(a, (a + rng.randint(1, 40)) % count) for a in range(count) for _ in range(2)]
    rules = [[[a, rng.randrange(1, sizes[a])], [b, rng.randrange(1, sizes[b])]] for a, b in pairs]
    budgets = [[[(first + step) % count for step in rng.sample(range(40), 10)], 16] for first in range(0, count, 5)]
    # A user works through one part of the product, so that later clicks clash with earlier ones.
    clicks = [[option, rng.randrange(sizes[option])] for option in rng.sample(range(count // 50), 40)]
    return {"kind": "configurator", "sizes": sizes, "rules": rules, "budgets": budgets, "clicks": clicks}


def check_configurator(_: Data, answers: Any) -> list[float]:
    """The clicks that were refused, and the mean milliseconds of a click."""
    return [sum(not fits for fits, _ in answers), round(sum(time for _, time in answers) / len(answers), 2)]


CHECKS: dict[str, Callable[[Data, Any], list[float]]] = {
    "job_shop": check_job_shop,
    "roster": check_roster,
    "routing": check_routing,
    "packing": check_packing,
    "configurator": check_configurator,
}
INSTANCES: dict[str, Callable[[Random], Data]] = {
    "job shop, 10 jobs of 8 steps, 8 machines": lambda rng: job_shop(rng, 10, 8, 8),
    "job shop, 30 jobs of 10 steps, 12 machines": lambda rng: job_shop(rng, 30, 12, 10),
    "roster, 30 nurses, 28 days": lambda rng: roster(rng, 30, 28),
    "roster, 80 nurses, 56 days": lambda rng: roster(rng, 80, 56),
    "routing, 100 customers, short routes": lambda rng: routing(rng, 100, 600, 150),
    "routing, 200 customers, long routes": lambda rng: routing(rng, 200, 1500, 400),
    "packing, 30 rectangles": lambda rng: packing(rng, 30, 60),
    "packing, 80 rectangles": lambda rng: packing(rng, 80, 100),
    "configurator, 5,000 options": lambda rng: configurator(rng, 5000),
}
