//! Random FlatZinc models against brute force. They are dense in what becomes views and literals.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;
use tautline::Limits;
use tautline_flatzinc::{Instance, Options, solve};

use crate::meanings::{CONNECTIVES, PREDICATES, Predicate, SIMPLIFIED};
use crate::{all, printed};

const INTEGERS: usize = 3;
const VARIABLES: usize = 7;

#[derive(Clone, Copy)]
enum Term {
    Var(usize),
    Constant(i64),
}

struct Call {
    predicate: Predicate,
    args: Vec<Vec<Term>>,
    /// The Boolean, and whether it is equivalent to the constraint or only implies it.
    condition: Option<(Term, bool)>,
}

#[derive(Default)]
struct Case {
    /// The integers come first, then the Booleans.
    domains: Vec<Vec<i64>>,
    shown: Vec<usize>,
    calls: Vec<Call>,
    text: String,
}

fn term(rng: &mut Rng, kind: char) -> Term {
    match kind.to_ascii_lowercase() {
        'i' if rng.u8(..4) > 0 => Term::Var(rng.usize(..INTEGERS)),
        'b' if rng.u8(..10) > 0 => Term::Var(rng.usize(INTEGERS..VARIABLES)),
        'b' => Term::Constant(rng.i64(0..=1)),
        _ => Term::Constant(rng.i64(-2..=3)),
    }
}

fn argument(terms: &[Term], kind: char) -> String {
    let write = |term: &Term| match *term {
        Term::Var(var) => format!("v{var}"),
        Term::Constant(value) if kind.eq_ignore_ascii_case(&'b') => (value == 1).to_string(),
        Term::Constant(value) => value.to_string(),
    };
    let list = terms.iter().map(write).collect::<Vec<_>>().join(",");
    match kind {
        's' => format!("{{{list}}}"),
        'a'..='z' => list,
        _ => format!("[{list}]"),
    }
}

impl Case {
    fn new(seed: u64) -> Self {
        let (mut rng, mut case) = (Rng::with_seed(seed), Self::default());
        (0..VARIABLES).for_each(|var| case.declare(&mut rng, var));
        (0..rng.usize(1..=5)).for_each(|_| case.constrain(&mut rng));
        case
    }

    fn declare(&mut self, rng: &mut Rng, var: usize) {
        let (low, width, holes) = (rng.i64(-3..=1), rng.i64(0..=5), rng.bool());
        let (mut domain, mut kind) = (vec![0, 1], "bool".to_owned());
        if var < INTEGERS {
            domain = (low..=low + width).filter(|&value| value == low || !holes || rng.u8(..3) > 0).collect();
            kind = argument(&domain.iter().map(|&value| Term::Constant(value)).collect::<Vec<_>>(), 's');
        }
        let shown = var == 0 || rng.bool();
        self.shown.extend(shown.then_some(var));
        self.domains.push(domain);
        writeln!(self.text, "var {kind}: v{var} :: {};", if shown { "output_var" } else { "var_is_introduced" })
            .unwrap();
    }

    fn constrain(&mut self, rng: &mut Rng) {
        let choices = if rng.u8(..3) > 0 { SIMPLIFIED } else { PREDICATES.len() };
        let predicate @ (name, kinds, _) = PREDICATES[rng.usize(..choices)];
        let len = rng.usize(usize::from(kinds.contains('T') || name.ends_with("imum"))..=3);
        let mut draw = |kind: char| {
            let count = match kind {
                's' => rng.usize(0..=4),
                'T' => len * rng.usize(2..=3),
                'a'..='z' => 1,
                _ => len,
            };
            (0..count).map(|_| term(rng, kind)).collect()
        };
        let args: Vec<Vec<Term>> = kinds.chars().map(&mut draw).collect();
        let condition = (rng.u8(..3) > 0).then(|| (term(rng, 'b'), rng.u8(..4) > 0));
        let suffix = match condition {
            Some((_, true)) if !CONNECTIVES.contains(&name) => "_reif",
            Some((_, false)) => "_imp",
            _ => "",
        };
        let mut written: Vec<String> =
            args.iter().zip(kinds.chars()).map(|(terms, kind)| argument(terms, kind)).collect();
        written.extend(condition.map(|(term, _)| argument(&[term], 'b')));
        let note = ["", "", " :: domain", " :: bounds"][rng.usize(..4)];
        writeln!(self.text, "constraint {name}{suffix}({}){note};", written.join(", ")).unwrap();
        self.calls.push(Call { predicate, args, condition });
    }

    fn holds(&self, values: &[i64]) -> bool {
        let value = |term: &Term| match *term {
            Term::Var(var) => values[var],
            Term::Constant(value) => value,
        };
        self.calls.iter().all(|call| {
            let args: Vec<Vec<i64>> = call.args.iter().map(|terms| terms.iter().map(value).collect()).collect();
            let holds = call.predicate.2(&args);
            match call.condition {
                None => holds,
                Some((term, true)) => holds == (value(&term) == 1),
                Some((term, false)) => holds || value(&term) == 0,
            }
        })
    }

    fn solutions(&self) -> Vec<Vec<i64>> {
        let extend = |starts: Vec<Vec<i64>>, domain: &Vec<i64>| {
            starts.iter().flat_map(|start| domain.iter().map(move |&value| [start, &[value][..]].concat())).collect()
        };
        self.domains.iter().fold(vec![Vec::new()], extend).into_iter().filter(|values| self.holds(values)).collect()
    }

    fn project(&self, values: &[i64]) -> Vec<i64> {
        self.shown.iter().map(|&var| values[var]).collect()
    }
}

/// The solutions in a complete run's output.
fn read(output: &str) -> Vec<Vec<i64>> {
    let value = |line: &str| match line.split([' ', ';']).nth(2).unwrap() {
        "true" => 1,
        "false" => 0,
        number => number.parse().unwrap(),
    };
    let mut blocks: Vec<&str> = output.split("----------\n").collect();
    let ending = blocks.pop().unwrap();
    assert_eq!(ending, if blocks.is_empty() { "=====UNSATISFIABLE=====\n" } else { "==========\n" });
    blocks.iter().map(|block| block.lines().map(value).collect()).collect()
}

#[test]
fn all_solutions_match_brute_force() {
    for case in (0..8000).map(Case::new) {
        let expected: BTreeSet<Vec<i64>> = case.solutions().iter().map(|values| case.project(values)).collect();
        let mut found = read(&printed(&format!("{}solve satisfy;", case.text), &all()));
        found.sort();
        assert_eq!(found, Vec::from_iter(expected), "{}", case.text);
    }
}

/// With these small numbers a true optimum is small too, and an unbounded objective passes any value.
#[test]
fn claims_about_unbounded_variables_hold() {
    let run = |text: String| {
        let mut out = Vec::new();
        let options = Options::new().free_search(true).statistics(true);
        let solved =
            solve(&Instance::from_flatzinc(&text).unwrap(), &options, Limits::none().with_work(100_000), &mut out);
        solved.map_or(String::new(), |_| String::from_utf8(out).unwrap())
    };
    let (mut optimal, mut unbounded) = (0, 0);
    for seed in 0..3000 {
        let case = Case::new(2_000_000 + seed);
        let rest: String = case.text.lines().skip(INTEGERS).collect();
        let model = (0..INTEGERS).map(|var| format!("var int: v{var};")).collect::<String>() + &rest;
        let (goal, sign) = if seed % 2 == 0 { ("maximize", -1) } else { ("minimize", 1) };
        let output = run(format!("{model} solve {goal} v0;"));
        if output.contains("\n==========") {
            let objective = output.split_once("objective=").unwrap().1.lines().next().unwrap();
            assert!(objective.parse::<i64>().unwrap().abs() < 1 << 20, "{model} {goal}\n{output}");
            optimal += 1;
        } else if output.contains("UNBOUNDED") {
            let far = run(format!("{model} constraint int_lin_le([{sign}], [v0], -1000000000); solve satisfy;"));
            assert!(!far.contains("UNSATISFIABLE"), "{model} {goal}");
            unbounded += 1;
        }
    }
    assert!(optimal > 200 && unbounded > 200, "{optimal} {unbounded}");
}

#[test]
fn optima_match_brute_force() {
    for seed in 0..1500 {
        let case = Case::new(1_000_000 + seed);
        let (objective, maximize) = (seed as usize % VARIABLES, seed % 2 == 0);
        let text = format!("{}solve {} v{objective};", case.text, if maximize { "maximize" } else { "minimize" });
        let solutions = case.solutions();
        let best =
            solutions.iter().map(|values| values[objective]).max_by_key(|&value| if maximize { value } else { -value });
        let optimal: Vec<_> = solutions.iter().filter(|values| Some(values[objective]) == best).collect();
        match &read(&printed(&text, &Options::new().free_search(true)))[..] {
            [found] => assert!(optimal.iter().any(|values| &case.project(values) == found), "{found:?}\n{text}"),
            found => assert!(found.is_empty() && optimal.is_empty(), "{found:?}\n{text}"),
        }
    }
}
