"""Drives the `minizinc` program and FlatZinc solvers: flatten, run, decode, verify."""

from __future__ import annotations

import csv
import hashlib
import json
import math
import os
import re
import resource
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

PROGRAM = os.environ.get("MINIZINC", "minizinc")
SEPARATOR = "----------\n"
COMPLETE = "=========="
UNSATISFIABLE = "=====UNSATISFIABLE====="
DATA_OUTPUT = ["--output-mode", "dzn", "--output-objective"]
MEMORY_LIMIT = 8 << 30


class ToolError(Exception):
    """MiniZinc could not do what was asked."""


@dataclass(frozen=True)
class Instance:
    """A model with at most one data file."""

    name: str
    files: tuple[Path, ...]


@dataclass(frozen=True)
class Solver:
    """An installed FlatZinc solver."""

    name: str
    config: str
    executable: str
    library: Path | None

    def library_digest(self) -> str:
        """Changes whenever flattening for this solver would."""
        files = sorted(self.library.rglob("*.mzn")) if self.library else []
        return hashlib.sha256(b"".join(file.name.encode() + file.read_bytes() for file in files)).hexdigest()


@dataclass(frozen=True)
class Run:
    """What a solver printed, and what it cost."""

    output: str
    errors: str
    exit_code: int
    seconds: float
    megabytes: int


def minizinc(*arguments: str | Path, stdin: str = "", timeout: float = 300) -> str:
    """Runs MiniZinc and returns its standard output."""
    try:
        done = subprocess.run(
            [PROGRAM, *arguments], input=stdin, capture_output=True, text=True, check=False, timeout=timeout
        )
    except subprocess.TimeoutExpired as error:
        raise ToolError(f"minizinc took more than {timeout} s") from error
    if done.returncode != 0:
        raise ToolError(done.stderr.strip()[-400:])
    return done.stdout


def find_solver(spec: str) -> Solver:
    """Takes `[NAME=]ID` for a solver that MiniZinc lists, or `[NAME=]FILE.msc`."""
    name, _, config = spec.rpartition("=")
    if config.endswith(".msc"):
        path = Path(config).resolve()
        fields = json.loads(path.read_text())
        library = path.parent / fields["mznlib"] if fields.get("mznlib") else None
        return Solver(name or path.stem, str(path), str(path.parent / fields["executable"]), library)
    for fields in json.loads(minizinc("--solvers-json")):
        found = fields.get("extraInfo", {})
        if config in (fields["id"], fields["id"].rsplit(".", 1)[-1]) and "executable" in found:
            library = Path(found["mznlib"]) if "mznlib" in found else None
            return Solver(name or config, fields["id"], found["executable"], library)
    raise ToolError(f"`minizinc --solvers` lists no FlatZinc solver `{config}`")


def find_instances(folder: Path, listing: Path | None) -> list[Instance]:
    """The rows of `listing`, or else every model under `folder` with each data file beside it."""
    pairs: list[tuple[Path, Path | None]] = []
    if listing:
        with listing.open(newline="") as rows:
            for row in csv.DictReader(rows, delimiter="\t"):
                model = folder / row["model"]
                pairs.append((model, model.parent / row["data"] if row.get("data") else None))
    else:
        for model in sorted(folder.rglob("*.mzn")):
            data = sorted(file for file in model.parent.iterdir() if file.suffix in (".dzn", ".json"))
            pairs += [(model, file) for file in data] or [(model, None)]

    def instance(model: Path, data: Path | None) -> Instance:
        parts = model.relative_to(folder).with_suffix("").parts
        if data is None:
            return Instance("-".join(parts), (model,))
        return Instance("-".join((*parts, data.stem)), (model, data))

    return [instance(model, data) for model, data in pairs]


def flatten(instance: Instance, solver: Solver, cache: Path) -> Path:
    """The instance as FlatZinc for this solver, made again only if the model, data or library changed."""
    flat = cache / "fzn" / solver.name / f"{instance.name}.fzn"
    stamp = flat.with_suffix(".digest")
    sources = b"".join(file.read_bytes() for file in instance.files)
    digest = hashlib.sha256(sources + solver.library_digest().encode()).hexdigest()
    if not (stamp.exists() and stamp.read_text() == digest):
        flat.parent.mkdir(parents=True, exist_ok=True)
        targets: list[str | Path] = ["--fzn", flat, "--ozn", flat.with_suffix(".ozn")]
        minizinc("--compile", "--solver", solver.config, *DATA_OUTPUT, *targets, *instance.files)
        stamp.write_text(digest)
    return flat


def sense_of(flat: Path) -> str:
    """`satisfy`, `minimize` or `maximize`."""
    text = flat.read_bytes()
    senses: list[bytes] = re.findall(rb"\b(satisfy|minimize|maximize)\b", text[text.rfind(b"\nsolve") + 1 :])
    return senses[-1].decode()


def run(solver: Solver, flat: Path, flags: list[str], seconds: float, cpu_clock: bool) -> Run:
    """Runs the solver alone, without MiniZinc. With `cpu_clock` the limit and the time are processor time."""

    def set_limits() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_LIMIT, MEMORY_LIMIT))
        if cpu_clock:
            resource.setrlimit(resource.RLIMIT_CPU, (math.ceil(seconds), math.ceil(seconds)))

    limit = [] if cpu_clock else ["-t", str(round(seconds * 1000))]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        command = [solver.executable, *flags, *limit, str(flat)]
        # The last run's watchdog has ended, so no other thread exists during the fork.
        process = subprocess.Popen(command, stdout=output, stderr=errors, preexec_fn=set_limits)  # noqa: PLW1509
        watchdog = threading.Timer(20 * seconds if cpu_clock else seconds + 5, process.kill)
        watchdog.start()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        taken = usage.ru_utime + usage.ru_stime if cpu_clock else time.perf_counter() - start
        watchdog.cancel()
        watchdog.join()
        output.seek(0)
        errors.seek(0)
        return Run(output.read(), errors.read(), process.returncode, taken, usage.ru_maxrss // 1024)


def decode(flat: Path, solutions: list[str]) -> list[str]:
    """Turns a solver's solutions into MiniZinc data, without repeats."""
    text = minizinc("--ozn-file", flat.with_suffix(".ozn"), stdin="".join(each + SEPARATOR for each in solutions))
    return [re.sub(r"(?m)^%.*\n", "", each) for each in text.split(SEPARATOR)[:-1]]


def objective_of(data: str) -> int | None:
    """The objective of a decoded solution."""
    found = re.search(r"(?m)^_objective = (-?\d+);", data)
    return int(found[1]) if found else None


def verify(instance: Instance, data: str, checker: str) -> str:
    """Feeds a solution back as data, under the standard decompositions: `yes`, `WRONG` or `undecided`."""
    with tempfile.NamedTemporaryFile("w", suffix=".dzn") as file:
        file.write(re.sub(r"(?m)^_objective = .*\n", "", data))
        file.flush()
        options = ["--solver", checker, "-G", "std", "--allow-multiple-assignments", "--time-limit", "60000"]
        try:
            text = minizinc(*options, *DATA_OUTPUT, *instance.files, file.name)
        except ToolError:
            return "undecided"
    if UNSATISFIABLE in text:
        return "WRONG"
    if SEPARATOR not in text:
        return "undecided"
    # The data need not fix every variable, in which case the checker may find a better objective than the one claimed.
    return "yes" if objective_of(text) == objective_of(data) else "other objective"
