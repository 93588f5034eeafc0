//! Scores a plan without the engine.

use tautline_io::quoted;

use crate::rule::{Link, RuleKind};
use crate::{Instance, Plan, Region, Rule};

/// A way in which a plan is not valid.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// The sequence has a feature that the subscriber did not ask for.
    #[error("feature {} was not asked for", quoted(.0))]
    NotRequested(String),
    /// The sequence has a feature more than once.
    #[error("feature {} appears twice", quoted(.0))]
    Repeated(String),
    /// A required feature is not in the sequence.
    #[error("the required feature {} is missing", quoted(.0))]
    Missing(String),
    /// A rule of the catalogue, or a required precedence, does not hold.
    #[error("a rule is broken: {0}")]
    Broken(Rule),
    /// The plan gives a sequence for a region that does not follow from the whole sequence.
    #[error("the sequence of the {0} region does not match the whole sequence")]
    WrongRegion(Region),
}

/// The weight of the features and precedences that `plan` keeps.
///
/// # Errors
/// Every way in which the plan is not valid.
pub fn check(instance: &Instance, plan: &Plan) -> Result<i64, Vec<Violation>> {
    Ok(weight(instance, &kept_items(instance, plan)?))
}

/// As [`check`] for features by their numbers, which saves looking up each name. `None` if a rule is broken.
pub(crate) fn check_order(instance: &Instance, order: &[usize]) -> Option<i64> {
    let (mut places, mut violations) = (vec![None; instance.features().len()], Vec::new());
    let are_distinct = order.iter().enumerate().all(|(place, &feature)| places[feature].replace(place).is_none());
    let kept = kept_at(instance, &places, &mut violations);
    (are_distinct && violations.is_empty()).then(|| weight(instance, &kept))
}

fn weight(instance: &Instance, kept: &[bool]) -> i64 {
    instance.weights().zip(kept).filter(|&(_, &kept)| kept).map(|(weight, _)| weight).sum()
}

/// Whether a valid plan keeps each item.
pub(crate) fn kept_items(instance: &Instance, plan: &Plan) -> Result<Vec<bool>, Vec<Violation>> {
    let mut violations = Vec::new();
    let mut places = vec![None; instance.features().len()];
    for (place, name) in plan.sequence().iter().enumerate() {
        match instance.number_of(name) {
            None => violations.push(Violation::NotRequested(name.clone())),
            Some(feature) if places[feature].is_some() => violations.push(Violation::Repeated(name.clone())),
            Some(feature) => places[feature] = Some(place),
        }
    }
    let kept = kept_at(instance, &places, &mut violations);
    for region in [Region::Source, Region::Target] {
        if plan.region(region).is_some_and(|given| given != plan.project(instance, region)) {
            violations.push(Violation::WrongRegion(region));
        }
    }
    if violations.is_empty() { Ok(kept) } else { Err(violations) }
}

/// Whether each item is kept when the features have these places. Adds what they break to `violations`.
fn kept_at(instance: &Instance, places: &[Option<usize>], violations: &mut Vec<Violation>) -> Vec<bool> {
    for (feature, place) in instance.features().iter().zip(places) {
        if feature.required && place.is_none() {
            violations.push(Violation::Missing(feature.name.clone()));
        }
    }
    // Nothing unless both features are present.
    let in_order = |link: &Link| Some(places[link.from as usize]? < places[link.to as usize]?);
    for rule in &instance.rules {
        if in_order(rule).is_some_and(|in_order| !in_order || rule.kind == RuleKind::Exclusion) {
            violations.push(Violation::Broken(instance.rule(*rule)));
        }
    }
    let mut kept: Vec<bool> = places.iter().map(Option::is_some).collect();
    for (wish, precedence) in instance.wishes.iter().zip(instance.precedences()) {
        let holds = in_order(wish) == Some(true);
        if precedence.required && !holds {
            violations.push(Violation::Broken(instance.rule(*wish)));
        }
        kept.push(holds);
    }
    kept
}
