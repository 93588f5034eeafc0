"""Solves text FlatZinc, one item a line as MiniZinc writes it, with OR-Tools CP-SAT (pip package `ortools`, 9.15 or later).

The time limit and `solveTime` cover CP-SAT's own work, presolve included, but not reading.
"""

import argparse
import gc
import re
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

INFINITY = 2**63 - 1
UNBOUNDED = 2**40  # The range of a `var int`: CP-SAT refuses sums that could overflow.
TOKEN = re.compile(r'-?\d+\.\.-?\d+|-?\d+|\w+\(?|"(?:[^"\\]|\\.)*"|[][{})=]')
DECLARATION = re.compile(r"(array .*? of )?(var )?([^:]+):\s*(\w+)(.*)")
COMPARISON = re.compile(r"(?:int|bool)_(lin_)?(eq|ne|le|lt|ge|gt)(_reif|_imp)?")
OPPOSITE = {"eq": "ne", "ne": "eq", "le": "gt", "gt": "le", "lt": "ge", "ge": "lt"}
VARIABLE_CHOICE = {
    "input_order": "FIRST",
    "first_fail": "MIN_DOMAIN_SIZE",
    "smallest": "LOWEST_MIN",
    "anti_first_fail": "MAX_DOMAIN_SIZE",
    "largest": "HIGHEST_MAX",
    "dom_w_deg": "MIN_DOMAIN_SIZE",
    "most_constrained": "MIN_DOMAIN_SIZE",
}
VALUE_CHOICE = {
    "indomain_max": "MAX_VALUE",
    "indomain_median": "MEDIAN_VALUE",
    "indomain_split": "LOWER_HALF",
    "indomain_reverse_split": "UPPER_HALF",
}


class Var(int):
    """The index of a CP-SAT variable. Wherever one may stand, a plain `int` is a constant."""

    __slots__ = ()


class Call(NamedTuple):
    name: str
    arguments: list[Any]


class Output(NamedTuple):
    template: str
    terms: list[int]
    boolean: bool


def parse(text: str, names: dict[str, Any]) -> list[Any]:
    """The terms of `text`: lists, calls, sets as ranges or tuples, numbers, and words."""
    terms: list[Any] = []
    enclosing: list[tuple[str, list[Any]]] = []
    for token in TOKEN.findall(text):
        if token in names:
            terms.append(names[token])
        elif token[-1] in "([{":
            enclosing.append((token[:-1], terms))
            terms = []
        elif token in ")]}":
            inner, (name, terms) = terms, enclosing.pop()
            terms.append(inner if token == "]" else tuple(inner) if token == "}" else Call(name, inner))
        elif token[0] in "-0123456789":
            low, _, high = token.partition("..")
            terms.append(range(int(low), int(high) + 1) if high else int(low))
        else:
            terms.append(token)
    return terms


def domain_of(values: Sequence[int]) -> list[int]:
    """A set in CP-SAT's form: the first and last value of each run."""
    if isinstance(values, range):
        return [values[0], values[-1]] if values else []
    return list(cp_model.Domain.from_values(values).flattened_intervals())


def satisfying(relation: str, value: int) -> list[int]:
    match relation:
        case "eq":
            return [value, value]
        case "ne":
            return [-INFINITY, value - 1, value + 1, INFINITY]
        case "le" | "lt":
            return [-INFINITY, value - (relation == "lt")]
        case _:
            return [value + (relation == "gt"), INFINITY]


def expression(field: str, term: int, offset: int = 0, sign: int = 1) -> str:
    if type(term) is Var:
        return f"{field}{{vars:{term} coeffs:{sign} offset:{offset}}}"
    return f"{field}{{offset:{sign * term + offset}}}"


def expressions(field: str, terms: Iterable[int], sign: int = 1) -> str:
    return "".join(expression(field, term, 0, sign) for term in terms)


class Translation:
    """Writes the text form of a `CpModelProto`, which is much faster than a call a constraint."""

    def __init__(self) -> None:
        self.names: dict[str, Any] = {"false": 0, "true": 1}
        self.domains: list[list[int]] = []
        self.constraints: list[str] = []
        self.outputs: list[Output] = []
        self.strategies: list[str] = []
        self.hints: dict[int, int] = {}
        self.objective = ""
        self.constant = cache(lambda value: self.variable([value, value]))
        self.interval = cache(self.new_interval)
        self.handler = cache(self.find_handler)

    def read(self, line: str) -> None:
        if line.startswith("constraint "):
            call = parse(line[11 : line.index(")") + 1], self.names)[0]
            self.handler(call.name)(*call.arguments)
        elif line.startswith("solve"):
            terms = parse(line, self.names)
            self.annotate(terms)
            if terms[-1] != "satisfy":
                sign = 1 if terms[-2] == "minimize" else -1
                self.objective = f"objective{{vars:{self.index(terms[-1])} coeffs:{sign} scaling_factor:{sign}}}"
        elif not line.startswith(("predicate ", "%")) and (match := DECLARATION.match(line)):
            self.declare(*match.groups())

    def declare(self, array: str | None, var: str | None, kind: str, name: str, rest: str) -> None:
        if "float" in kind or re.search(r"\d\.\d", kind) or (var and "set of" in kind):
            raise ValueError(f"unsupported type {kind}")
        terms = parse(rest, self.names)
        value: Any = terms[-1] if terms[-2:-1] == ["="] else None
        if var and not array:
            domain = (
                [0, 1]
                if kind == "bool"
                else [-UNBOUNDED, UNBOUNDED]
                if kind == "int"
                else domain_of(parse(kind, {})[0])
            )
            if value is None:
                value = self.variable(domain or [0, 0])
            if terms[-2:-1] == ["="] or not domain:
                self.linear([1], [value], domain)
        self.names[name] = value
        for term in terms:
            if term == "output_var":
                self.outputs.append(Output(f"{name} = %s;", [value], kind == "bool"))
            elif isinstance(term, Call) and term.name == "output_array":
                sets = [f"{s[0]}..{s[-1]}" if s else "1..0" for s in term.arguments[0]]
                template = f"{name} = array{len(sets)}d({', '.join(sets)}, [%s]);"
                self.outputs.append(Output(template, value, kind == "bool"))

    def annotate(self, terms: list[Any]) -> None:
        for term in terms:
            match term:
                case Call("seq_search" | "warm_start_array", [inner]):
                    self.annotate(inner)
                case Call("warm_start", [xs, values]):
                    self.hints = {x: v for x, v in zip(xs, values) if type(x) is Var} | self.hints
                case Call("int_search" | "bool_search", [xs, variable, value, *_]):
                    self.strategies.append(
                        f"search_strategy{{variables:{[x for x in xs if type(x) is Var]} "
                        f"variable_selection_strategy:CHOOSE_{VARIABLE_CHOICE.get(variable, 'LOWEST_MIN')} "
                        f"domain_reduction_strategy:SELECT_{VALUE_CHOICE.get(value, 'MIN_VALUE')}}}"
                    )

    def model(self) -> cp_model.CpModel:
        hint = f"solution_hint{{vars:{list(self.hints)} values:{list(self.hints.values())}}}"
        parts = [f"variables{{domain:{domain}}}" for domain in self.domains]
        parts += [*self.constraints, *self.strategies, self.objective, hint if self.hints else ""]
        model = cp_model.CpModel()
        if not model.proto.parse_text_format("\n".join(parts)):
            raise ValueError("CP-SAT cannot read the translated model")
        return model

    def find_handler(self, name: str) -> Callable[..., Any]:
        if match := COMPARISON.fullmatch(name):
            compare = partial(self.compare, match[2], match[3] == "_reif")
            return compare if match[1] else lambda a, b, *r: compare([1, -1], [a, b], 0, *r)
        handlers: dict[str, Callable[..., Any]] = {
            "bool2int": lambda a, b: self.linear([1, -1], [a, b], [0, 0]),
            "bool_not": lambda a, b: self.linear([1, 1], [a, b], [1, 1]),
            "bool_xor": lambda a, b, *r: self.compare("eq", True, [1, 1], [a, b], 1, *r),
            "bool_and": lambda a, b, r: self.clause([], [a, b], ~self.index(r)),
            "bool_or": lambda a, b, r: self.clause([a, b], [], self.index(r)),
            "bool_clause": self.clause,
            "bool_clause_reif": lambda xs, ys, r: self.clause(xs, ys, self.index(r)),
            "array_bool_and": lambda xs, r: self.clause([], xs, ~self.index(r)),
            "array_bool_or": lambda xs, r: self.clause(xs, [], self.index(r)),
            "array_bool_xor": lambda xs: self.add("bool_xor", f"literals:{self.indices(xs)}"),
            "int_plus": lambda a, b, c: self.linear([1, 1, -1], [a, b, c], [0, 0]),
            "int_times": lambda a, b, c: self.function("int_prod", c, [a, b]),
            "int_div": lambda a, b, c: self.function("int_div", c, [a, b]),
            "cpsat_mod": lambda a, b, c: self.function("int_mod", c, [a, b]),
            "int_abs": self.absolute,
            "int_max": lambda a, b, c: self.function("lin_max", c, [a, b]),
            "int_min": lambda a, b, c: self.function("lin_max", c, [a, b], -1),
            "array_int_maximum": lambda m, xs: self.function("lin_max", m, xs),
            "array_int_minimum": lambda m, xs: self.function("lin_max", m, xs, -1),
            "set_in": lambda x, values: self.linear([1], [x], domain_of(values)),
            "set_in_reif": self.member,
            "fzn_all_different_int": lambda xs: self.add("all_diff", expressions("exprs", xs)),
            "cpsat_table": lambda xs, rows: self.add("table", f"{expressions('exprs', xs)} values:{rows}"),
            "cpsat_inverse": lambda f, g: self.add(
                "inverse", f"f_direct:{self.indices(f)} f_inverse:{self.indices(g)}"
            ),
            "cpsat_no_overlap": lambda *tasks: self.add("no_overlap", f"intervals:{self.intervals(*tasks)}"),
            "cpsat_no_overlap_2d": lambda on, x, y, dx, dy: self.add(
                "no_overlap_2d", f"x_intervals:{self.intervals(on, x, dx)} y_intervals:{self.intervals(on, y, dy)}"
            ),
            "cpsat_cumulative": self.cumulative,
            "cpsat_circuit": lambda tails, heads, used: self.add(
                "circuit", f"tails:{tails} heads:{heads} literals:{self.indices(used)}"
            ),
            "cpsat_automaton": lambda xs, start, final, tails, labels, heads: self.add(
                "automaton",
                f"{expressions('exprs', xs)} starting_state:{start} final_states:{list(final)} "
                f"transition_tail:{tails} transition_label:{labels} transition_head:{heads}",
            ),
        }
        if re.fullmatch(r"array_(var_)?(int|bool)_element", name):
            return self.element
        if name not in handlers:
            raise ValueError(f"unsupported constraint {name}")
        return handlers[name]

    def variable(self, domain: list[int]) -> Var:
        self.domains.append(domain)
        return Var(len(self.domains) - 1)

    def index(self, term: int) -> Var:
        return term if type(term) is Var else self.constant(term)

    def indices(self, terms: list[int]) -> list[Var]:
        return [self.index(term) for term in terms]

    def add(self, kind: str, body: str, when: int | None = None) -> int:
        """Adds a constraint, enforced by the literal `when` if there is one, and gives its index."""
        condition = "" if when is None else f"enforcement_literal:{when} "
        self.constraints.append(f"constraints{{{condition}{kind}{{{body}}}}}")
        return len(self.constraints) - 1

    def linear(self, weights: list[int], terms: list[int], domain: list[int], when: int | None = None) -> None:
        if not domain:
            self.add("bool_or", "", when)
            return
        if any(type(term) is not Var for term in terms):
            shift = sum(w * t for w, t in zip(weights, terms) if type(t) is not Var)
            domain = [end if abs(end) >= INFINITY else end - shift for end in domain]
            weights = [w for w, t in zip(weights, terms) if type(t) is Var]
            terms = [t for t in terms if type(t) is Var]
        self.add("linear", f"vars:{terms} coeffs:{weights} domain:{domain}", when)

    def compare(
        self,
        relation: str,
        both_ways: bool,
        weights: list[int],
        terms: list[int],
        bound: int,
        control: int | None = None,
    ) -> None:
        if type(bound) is Var:
            weights, terms, bound = [*weights, -1], [*terms, bound], 0
        when = None if control is None else self.index(control)
        self.linear(weights, terms, satisfying(relation, bound), when)
        if both_ways and when is not None:
            self.linear(weights, terms, satisfying(OPPOSITE[relation], bound), ~when)

    def clause(self, positive: list[int], negative: list[int], same_as: int | None = None) -> None:
        literals = self.indices(positive) + [~x for x in self.indices(negative)]
        self.add("bool_or", f"literals:{literals}", same_as)
        if same_as is not None:
            self.add("bool_and", f"literals:{[~x for x in literals]}", ~same_as)

    def member(self, x: int, values: Sequence[int], control: int) -> None:
        inside = domain_of(values)
        outside = cp_model.Domain.from_flat_intervals(inside).complement().flattened_intervals()
        self.linear([1], [x], inside, self.index(control))
        self.linear([1], [x], list(outside), ~self.index(control))

    def function(self, kind: str, result: int, terms: list[int], sign: int = 1) -> None:
        self.add(kind, expression("target", result, 0, sign) + expressions("exprs", terms, sign))

    def absolute(self, x: int, result: int) -> None:
        self.add("lin_max", expression("target", result) + expression("exprs", x) + expression("exprs", x, 0, -1))

    def element(self, index: int, terms: list[int], result: int) -> None:
        head = expression("linear_index", index, -1) + expression("linear_target", result)
        self.add("element", head + expressions("exprs", terms))

    def new_interval(self, present: Var, start: Var, size: Var) -> int:
        starts, sizes = self.domains[start], self.domains[size]
        if sizes[0] == sizes[-1]:
            rest = expression("size", sizes[0]) + expression("end", start, sizes[0])
        else:
            end = self.variable([starts[0] + sizes[0], starts[-1] + sizes[-1]])
            rest = expression("size", size) + expression("end", end)
        return self.add("interval", expression("start", start) + rest, None if self.domains[present][0] else present)

    def intervals(self, present: list[int], starts: list[int], sizes: list[int]) -> list[int]:
        return [self.interval(*self.indices(list(task))) for task in zip(present, starts, sizes)]

    def cumulative(self, present: list[int], starts: list[int], sizes: list[int], uses: list[int], limit: int) -> None:
        tasks = self.intervals(present, starts, sizes)
        self.add("cumulative", f"intervals:{tasks} {expression('capacity', limit)}{expressions('demands', uses)}")


def render(outputs: list[Output], solution: Sequence[int]) -> str:
    lines = []
    for template, terms, boolean in outputs:
        values = [solution[term] if type(term) is Var else term for term in terms]
        lines.append(template % ", ".join(("false", "true")[v] if boolean else str(v) for v in values))
    return "\n".join([*lines, "----------"])


class Printer(cp_model.CpSolverSolutionCallback):
    """Prints each solution once, though it may recur with other values of unseen variables."""

    def __init__(self, outputs: list[Output]) -> None:
        super().__init__()
        self.outputs = outputs
        self.seen: set[str] = set()

    def on_solution_callback(self) -> None:
        self.show(self.response_proto.solution)

    def show(self, solution: Sequence[int]) -> None:
        text = render(self.outputs, solution)
        if text not in self.seen:
            self.seen.add(text)
            print(text, flush=True)


def parameters(options: argparse.Namespace, enumerating: bool, guided: bool) -> str:
    """The settings that OR-Tools' own FlatZinc front end picks for these flags."""
    settings = ["max_domain_size_when_encoding_eq_neq_constraints:32"]
    if options.p > 1 and not enumerating:  # Its portfolio wants 8 workers, on any number of cores.
        settings.append(f"num_workers:{options.p if options.plain else max(options.p, 8)}")
    elif not options.f:
        settings.append("num_workers:1 search_branching:FIXED_SEARCH keep_all_feasible_solutions_in_presolve:true")
    elif enumerating or options.plain:
        settings.append("num_workers:1")
    else:
        searches = ["default_lp", "max_lp", "quick_restart", "core_or_no_lp"] + ["fixed"] * guided
        settings.append(
            f"num_workers:1 interleave_search:true use_rins_lns:false num_violation_ls:1 subsolvers:{searches}"
        )
    settings += ["enumerate_all_solutions:true"] * enumerating
    settings += [f"max_time_in_seconds:{options.t / 1000}"] * (options.t > 0)
    settings += [f"random_seed:{(options.r or 0) % 2**31}"] * (options.r is not None)
    return " ".join(settings)


def main() -> None:
    parser = argparse.ArgumentParser(description="Solve a FlatZinc file with CP-SAT.")
    parser.add_argument("file")
    for flag, meaning in (
        ("-a", "all solutions"),
        ("-i", "each improvement"),
        ("-f", "free search"),
        ("-s", "statistics"),
    ):
        parser.add_argument(flag, action="store_true", help=meaning)
    for flag, default, meaning in ("-p", 1, "threads; 2 to 7 mean 8"), ("-t", 0, "milliseconds"), ("-r", None, "seed"):
        parser.add_argument(flag, type=int, default=default, help=meaning)
    parser.add_argument("--plain", action="store_true", help="exactly -p workers, and no interleaving on one")
    parser.add_argument("--params", default="", help="SatParameters as text, which override the rest")
    options = parser.parse_args()

    gc.disable()
    began, translation, solver = time.perf_counter(), Translation(), cp_model.CpSolver()
    try:
        with open(options.file, encoding="utf-8") as file:
            for line in file:
                translation.read(line)
        model = translation.model()
    except (OSError, ValueError) as error:
        sys.exit(f"fzn_cpsat: {error}")
    printer, optimising = Printer(translation.outputs), bool(translation.objective)
    enumerating = options.a and not optimising
    for text in parameters(options, enumerating, bool(translation.strategies)), options.params:
        if not solver.parameters.merge_text_format(text):
            sys.exit(f"fzn_cpsat: bad parameters: {text}")
    del translation
    gc.collect()
    reading = time.perf_counter() - began

    status = solver.solve(model, printer if options.a or (options.i and optimising) else None)
    if status == cp_model.MODEL_INVALID:
        sys.exit(f"fzn_cpsat: CP-SAT refuses the model: {solver.solution_info()[:300]}")
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        printer.show(solver.response_proto.solution)
        if status == cp_model.OPTIMAL and (optimising or enumerating):
            print("==========")
    else:
        print("=====UNSATISFIABLE=====" if status == cp_model.INFEASIBLE else "=====UNKNOWN=====")
    if options.s:
        statistics = {"initTime": reading, "solveTime": solver.wall_time, "failures": solver.num_conflicts}
        if optimising and printer.seen:
            statistics |= {
                "objective": round(solver.objective_value),
                "objectiveBound": round(solver.best_objective_bound),
            }
        print(*(f"%%%mzn-stat: {name}={value}" for name, value in statistics.items()), "%%%mzn-stat-end", sep="\n")


if __name__ == "__main__":
    main()
