#!/usr/bin/env python3
"""Solves exported programs with HiGHS, and compares each optimum with the one in the file's name.

mkdir FOLDER && TAUTLINE_PROGRAMS=FOLDER cargo test -p tautline a_program_has && benches/exports.py FOLDER
"""

import sys
from importlib import import_module
from pathlib import Path

highspy = import_module("highspy")

# Beyond this, a row's tolerance is more than one unit.
LARGEST_FACTOR = 1e5
SECONDS = 1.0


def optimum(path: Path) -> str | None:
    """As in the file's name. None if the numbers are too large for floating point, or the time runs out."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("time_limit", SECONDS)
    highs.setOptionValue("large_matrix_value", 1e20)
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        return "unreadable"
    if max(map(abs, highs.getLp().a_matrix_.value_), default=0) > LARGEST_FACTOR:
        return None
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
        return None
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return "none"
    return str(round(highs.getInfo().objective_function_value))


def main() -> int:
    """Returns the exit code."""
    found = {path: optimum(path) for path in sorted(Path(sys.argv[1]).iterdir())}
    solved = {path: value for path, value in found.items() if value is not None}
    wrong = [f"{path}: HiGHS says {value}" for path, value in solved.items() if path.stem.split("_")[1] != value]
    print(*wrong, f"HiGHS agrees on {len(solved) - len(wrong)} of {len(solved)} programs", sep="\n")
    return 1 if wrong or not solved else 0


if __name__ == "__main__":
    sys.exit(main())
