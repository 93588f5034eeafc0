#!/usr/bin/env python3
"""Runs five kinds of model on Tautline, CP-SAT and PyVRP, checks each solution, and prints the objectives. Less is better.

It needs `pip install ortools pyvrp` and `cargo build --release -p tautline-benches --bin modelling`.
"""

import argparse
import json
import subprocess
from collections.abc import Callable
from functools import partial
from random import Random
from typing import Any

from instances import CHECKS, INSTANCES, Data
from peers import PEERS


def tautline(program: str, data: Data) -> Any:
    """The program's solution."""
    run = subprocess.run([program], input=json.dumps(data), stdout=subprocess.PIPE, text=True, check=False)
    if run.returncode:
        raise LookupError("no solution")
    return json.loads(run.stdout)


def main() -> None:
    """Prints a line for each instance."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default="target/release/modelling")
    parser.add_argument("--only", default="", help="only instances whose name holds this text")
    parser.add_argument("--solvers", default="", help="only solvers whose name holds this text")
    parser.add_argument("--seconds", type=int, default=10)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1, help="of the instances and the solvers")
    parser.add_argument("--verbose", action="store_true", help="show Tautline's log")
    options = parser.parse_args()
    for name in (name for name in INSTANCES if options.only in name):
        data, results = INSTANCES[name](Random(options.seed)) | vars(options), []
        solvers: dict[str, Callable[[Data], Any]] = {
            "Tautline": partial(tautline, options.program),
            **PEERS[data["kind"]],
        }
        for solver in (solver for solver in solvers if options.solvers in solver):
            try:
                results.append(f"{solver} {' / '.join(map(str, CHECKS[data['kind']](data, solvers[solver](data))))}")
            except LookupError:
                results.append(f"{solver} none")
        print(f"{name}: {'; '.join(results)}", flush=True)


if __name__ == "__main__":
    main()
