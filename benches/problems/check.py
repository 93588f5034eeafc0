#!/usr/bin/env python3
"""Scores a plan without Tautline: check.py PROBLEM INSTANCE PLAN [OBJECTIVE].

The plan is a JSON solution or answer, or a COST 259 assignment (.ass).
"""

import json
import sys
from pathlib import Path

import files
import gsm
from checkers import Violation


def main() -> None:
    if len(sys.argv) not in (4, 5):
        sys.exit(__doc__)
    problem, instance, plan, *goal = sys.argv[1:]
    try:
        text = Path(plan).read_text()
        solution = gsm.read_assignment(text) if plan.endswith(".ass") else json.loads(text)
        print(round(files.objective(problem, Path(instance), solution.get("solution", solution), *goal), 8))
    except Violation as violation:
        sys.exit(f"invalid: {violation}")
    except OSError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
