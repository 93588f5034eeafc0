//! Why an instance has no plan.

use std::fmt::{self, Display};
use std::sync::Arc;

use tautline::Status;
use tautline_io::quoted;

use crate::flat::FlatInstance;
use crate::solve::Rounds;
use crate::{Error, Instance, Options, Rule, compile};

/// Usage and rules that cannot all be met. Unless a limit cut the search short, none of them can be left out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// The services whose usage takes part.
    pub services: Vec<String>,
    /// The rules that take part, each with its index in [`Instance::rules`].
    pub rules: Vec<(usize, Rule)>,
}

impl Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 10;
        let mut services = self.services.iter().take(SHOWN).map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
        if self.services.len() > SHOWN {
            services += &format!(" and {} more services", self.services.len() - SHOWN);
        }
        match (self.services.len(), self.rules.len()) {
            (0, 1) => write!(f, "this rule cannot be kept:"),
            (0, _) => write!(f, "these rules contradict each other:"),
            (1, 0) => write!(f, "the contracts cannot carry the usage of {services}"),
            (_, 0) => write!(f, "the contracts cannot carry the usage of {services} together"),
            (_, _) => write!(f, "the contracts cannot carry the usage of {services} under these rules:"),
        }?;
        self.rules.iter().try_for_each(|(index, rule)| write!(f, "\n  rule {}: {rule}", index + 1))
    }
}

#[derive(Clone, Copy)]
enum Part {
    Service(usize),
    Rule(usize),
}

/// Leaves out ever smaller runs of services and rules, for as long as the rest has no plan. If the model was
/// `edited`, the instance itself may have one.
pub(crate) fn explain(instance: &Instance, edited: bool, rounds: &mut Rounds) -> Result<Option<Conflict>, Error> {
    let mut status_of = |parts: &[Part]| {
        let flat = Arc::new(restricted(&instance.flat, parts));
        match compile::build(&flat, &Options::default(), rounds.limits()) {
            Some((model, _)) => rounds.solve(&model, Some(1)).map(|outcome| outcome.status()),
            None => Ok(Status::Unknown),
        }
    };
    let services = (0..instance.services.len()).map(Part::Service);
    let mut parts: Vec<Part> = (0..instance.rules.len()).map(Part::Rule).chain(services).collect();
    if edited && status_of(&parts)? != Status::Infeasible {
        return Ok(None);
    }
    let mut run = parts.len();
    'shrink: while run > 1 {
        run = run.div_ceil(2);
        let mut start = 0;
        while start < parts.len() {
            let rest = [&parts[..start], &parts[parts.len().min(start + run)..]].concat();
            match status_of(&rest)? {
                Status::Infeasible => parts = rest,
                Status::Unknown => break 'shrink,
                Status::Optimal | Status::Feasible => start += run,
            }
        }
    }
    let mut found = Conflict { services: Vec::new(), rules: Vec::new() };
    for part in parts {
        match part {
            Part::Service(service) => found.services.push(instance.services[service].name.clone()),
            Part::Rule(rule) => found.rules.push((rule, instance.rules[rule].clone())),
        }
    }
    Ok(Some(found))
}

fn restricted(flat: &FlatInstance, parts: &[Part]) -> FlatInstance {
    let mut restricted = FlatInstance { usage: vec![0; flat.usage.len()], rules: Vec::new(), ..flat.clone() };
    for &part in parts {
        match part {
            Part::Service(service) => restricted.usage[service] = flat.usage[service],
            Part::Rule(rule) => restricted.rules.push(flat.rules[rule].clone()),
        }
    }
    restricted
}
