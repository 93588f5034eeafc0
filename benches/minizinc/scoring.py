"""Scores the results of a race as the MiniZinc Challenge does."""

import argparse
import itertools
import math
from dataclasses import dataclass
from pathlib import Path

FINISHED = {"optimal", "satisfied", "unsatisfiable"}
SHORTEST = 0.05  # Shorter times count as this, so that start-up noise decides nothing.
Row = dict[str, str]


@dataclass(frozen=True)
class Instance:
    model: str
    data: str
    sense: str
    kind: str
    goal: str
    folder: Path

    @property
    def name(self) -> str:
        return f"{Path(self.model).parent}/{Path(self.data or self.model).stem}"

    def files(self) -> list[Path]:
        model = self.folder / self.model
        return [model, model.parent / self.data] if self.data else [model]


def cost(instance: Instance, row: Row, column: str = "objective") -> float:
    """Lower is better; no answer is infinitely bad."""
    if row[column]:
        return int(row[column]) * (-1 if instance.sense == "maximize" else 1)
    return 0 if row["status"] in FINISHED else math.inf


def contradictions(instance: Instance, rows: list[Row]) -> list[str]:
    found = []
    for a, b in itertools.product(rows, rows):
        if b["status"] not in ("optimal", "feasible", "satisfied"):
            continue
        if a["status"] == "unsatisfiable":
            found.append(f"{instance.name}: {a['solver']} says unsatisfiable, {b['solver']} has a solution")
        elif a["bound"] and b["objective"] and cost(instance, b) < cost(instance, a, "bound"):
            claim = "optimum" if a["status"] == "optimal" else "bound"
            found.append(
                f"{instance.name}: {a['solver']}'s {claim} {a['bound']} is beaten by {b['solver']}'s {b['objective']}"
            )
    return found


def report(
    options: argparse.Namespace, instances: list[Instance], names: list[str], rows: dict[tuple[str, str], Row]
) -> bool:
    """Prints the tables, and says whether the first solver has met its targets."""
    complete = [i for i in instances if all((i.name, name) in rows for name in names)]

    def spent(row: Row) -> float:
        if row["status"] not in FINISHED:
            return float(options.seconds)
        return max(SHORTEST, float(row["solve" if row["solver"].startswith("cpsat") else "wall"]))

    def cell(row: Row) -> str:
        if row["status"] in FINISHED:
            return f"{row['objective'] or row['status'].removesuffix('isfiable').removesuffix('isfied')}* {spent(row):.2f}s"
        return row["objective"] or {"unknown": "-"}.get(row["status"], "ERROR")

    def borda(instance: Instance, a: Row, b: Row) -> float:
        """The Challenge's complete scoring, except that times are not rounded to seconds."""
        mine, theirs = ((row["status"] not in FINISHED, cost(instance, row)) for row in (a, b))
        if mine[1] == math.inf:
            return 0
        return spent(b) / (spent(a) + spent(b)) if mine == theirs else float(mine < theirs)

    print(
        f"{len(complete)} of {len(instances)} instances, {options.seconds:g} s, {options.threads} thread(s); * = finished\n"
    )
    print(f"{'instance':34}{'kind':11}{'':4}" + "".join(f"{name:>22}" for name in names))
    for i in complete:
        print(f"{i.name[:33]:34}{i.kind:11}{i.sense[:3]:4}" + "".join(f"{cell(rows[i.name, n]):>22}" for n in names))

    kinds = sorted({i.kind for i in complete})
    print(
        f"\n{'solver':12}{'finished':>9}{'answered':>9}{'best':>6}{'errors':>7}{'max MB':>8}{'Borda':>8}"
        + "".join(f"{kind:>11}" for kind in kinds)
    )
    for name in names:
        own = [(i, rows[i.name, name]) for i in complete]
        score = {i: sum(borda(i, row, rows[i.name, other]) for other in names if other != name) for i, row in own}
        best = sum(math.inf > cost(i, row) == min(cost(i, rows[i.name, n]) for n in names) for i, row in own)
        print(
            f"{name:12}{sum(row['status'] in FINISHED for _, row in own):9}{sum(cost(i, row) < math.inf for i, row in own):9}"
            f"{best:6}{sum(bool(row['error']) for _, row in own):7}{max((int(row['peak_mb'] or 0) for _, row in own), default=0):8}"
            f"{sum(score.values()):8.1f}"
            + "".join(f"{sum(score[i] for i in score if i.kind == k):11.1f}" for k in kinds)
        )

    print(f"\n{'A against B':26}{'Borda':>14}{'objective W/T/L':>18}{'both finish':>13}{'time B / time A':>17}")
    for a, b in itertools.combinations(names, 2):
        pairs = [(i, rows[i.name, a], rows[i.name, b]) for i in complete]
        scores = f"{sum(borda(i, x, y) for i, x, y in pairs):.1f} : {sum(borda(i, y, x) for i, x, y in pairs):.1f}"
        signs = [(cost(i, x) > cost(i, y)) - (cost(i, x) < cost(i, y)) for i, x, y in pairs]
        logs = [math.log(spent(y) / spent(x)) for _, x, y in pairs if {x["status"], y["status"]} <= FINISHED]
        ratio = f"{math.exp(sum(logs) / len(logs)):.2f}" if logs else "-"
        print(
            f"{a + ', ' + b:26}{scores:>14}{'/'.join(str(signs.count(s)) for s in (-1, 0, 1)):>18}{len(logs):13}{ratio:>17}"
        )

    found = [text for i in complete for text in contradictions(i, [rows[i.name, name] for name in names])]
    print("\ncontradictions:", *found or ["none"], sep="\n  ")
    errors = [f"{i.name} {n}: {rows[i.name, n]['error']}" for i in complete for n in names if rows[i.name, n]["error"]]
    print("errors:", *errors or ["none"], sep="\n  ")

    def share(other: str) -> float:
        pairs = [(i, rows[i.name, names[0]], rows[i.name, other]) for i in complete]
        ours, theirs = sum(borda(i, x, y) for i, x, y in pairs), sum(borda(i, y, x) for i, x, y in pairs)
        return ours / max(ours + theirs, 1e-9)

    shares = {other: share(other) for other in names[1:]}
    failures = len(found) + sum(bool(rows[i.name, names[0]]["error"]) for i in complete)
    against = ", ".join(f"{value:.0%} against {other}" for other, value in shares.items())
    short = [i for i in complete if i.goal and cost(i, rows[i.name, names[0]]) > cost(i, {"objective": i.goal})]
    print("short of the goal:", *[f"{i.name}: {i.goal}" for i in short] or ["none"], sep="\n  ")
    finished = ", ".join(f"{name} {sum(rows[i.name, name]['status'] in FINISHED for i in complete)}" for name in names)
    print(f"\n{against} (target {options.target:.0%}); finished: {finished}; {len(short)} short; {failures} errors")
    return not failures and not short and all(value >= options.target for value in shares.values())
