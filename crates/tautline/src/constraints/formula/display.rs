//! Expressions and constraints as text.

use std::fmt::{self, Display, Formatter};

use super::constraint::Node;
use super::expr::Call;
use super::{Constraint, Expr};
use crate::domain::{IntVar, Relation, name_of};
use crate::propagate::Propagator;

/// Without its path and its parameters.
pub(crate) fn short_type_name(propagator: &dyn Propagator) -> &'static str {
    let path = propagator.type_name().split('<').next().unwrap_or_default();
    path.rsplit("::").next().unwrap_or(path)
}

fn write_list(f: &mut Formatter, items: &[impl Display], separator: &str) -> fmt::Result {
    items
        .iter()
        .enumerate()
        .try_for_each(|(place, item)| write!(f, "{}{item}", if place == 0 { "" } else { separator }))
}

impl<T> Display for Call<T> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        if let Some(condition) = &self.condition {
            return write!(f, "({condition})");
        }
        write!(f, "{}(", self.name).and_then(|()| write_list(f, &self.args, ", ")).and_then(|()| f.write_str(")"))
    }
}

/// Each with its factor, and then the constant.
fn write_terms<'a>(f: &mut Formatter, terms: impl Iterator<Item = &'a (i128, String)>, constant: i128) -> fmt::Result {
    let mut is_first = true;
    let mut sign = |number: i128| match (std::mem::take(&mut is_first), number < 0) {
        (true, is_negative) => ["", "-"][usize::from(is_negative)],
        (false, is_negative) => [" + ", " - "][usize::from(is_negative)],
    };
    let mut is_empty = true;
    for (factor, text) in terms {
        is_empty = false;
        match factor.unsigned_abs() {
            1 => write!(f, "{}{text}", sign(*factor)),
            size => write!(f, "{}{size} * {text}", sign(*factor)),
        }?;
    }
    if constant != 0 || is_empty { write!(f, "{}{}", sign(constant), constant.unsigned_abs()) } else { Ok(()) }
}

fn terms_of(views: &[IntVar]) -> (Vec<(i128, String)>, i128) {
    let (mut terms, mut constant) = (Vec::new(), 0);
    for &view in views {
        if let Some((sign, name)) = [1, -1].into_iter().find_map(|sign| Some((sign, name_of(view * sign)?))) {
            terms.push((sign.into(), name.to_string()));
            continue;
        }
        constant += i128::from(view.offset);
        terms.extend(
            (view.index() != 0)
                .then(|| (view.coefficient().into(), IntVar::plain(view.index(), view.owner).to_string())),
        );
    }
    (terms, constant)
}

/// The positive terms stand on the left, and the others on the right.
fn write_comparison(
    f: &mut Formatter,
    (mut terms, constant): (Vec<(i128, String)>, i128),
    relation: Relation,
) -> fmt::Result {
    let is_turned = terms.iter().all(|term| term.0 < 0);
    let mut right: Vec<_> = if is_turned { Vec::new() } else { terms.extract_if(.., |term| term.0 < 0).collect() };
    terms.iter_mut().chain(&mut right).for_each(|term| term.0 = term.0.abs());
    write_terms(f, terms.iter(), 0)?;
    f.write_str(match relation {
        Relation::AtMost => [" <= ", " >= "][usize::from(is_turned)],
        Relation::Equal => " == ",
        Relation::NotEqual => " != ",
    })?;
    write_terms(f, right.iter(), if is_turned { constant } else { -constant })
}

/// `constant + Σ views` against zero.
pub(crate) fn write_sum(f: &mut Formatter, views: &[IntVar], constant: i128, relation: Relation) -> fmt::Result {
    let (terms, offsets) = terms_of(views);
    write_comparison(f, (terms, constant + offsets), relation)
}

impl Expr {
    fn terms(&self) -> (Vec<(i128, String)>, i128) {
        let (mut terms, constant) = terms_of(&self.views);
        terms.extend(self.calls.iter().map(|(factor, call)| (i128::from(*factor), call.to_string())));
        (terms, constant)
    }
}

/// In the [names](crate::Model::name) of its variables. A function shows its arguments in one list, without those that
/// must be numbers.
impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let (terms, constant) = self.terms();
        write_terms(f, terms.iter(), constant)
    }
}

/// A part of a connective, in brackets unless it needs none.
struct Part<'a>(&'a Constraint);

impl Display for Part<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let text = self.0.to_string();
        let is_call = matches!(self.0.node, Node::Global(_) | Node::Propagator(_) | Node::Not(_));
        if is_call || !text.contains(' ') { f.write_str(&text) } else { write!(f, "({text})") }
    }
}

/// As an [`Expr`] is shown.
impl Display for Constraint {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut join =
            |parts: &[Constraint], separator| write_list(f, &parts.iter().map(Part).collect::<Vec<_>>(), separator);
        match &self.node {
            Node::All(parts) | Node::Any(parts) if parts.is_empty() => {
                write!(f, "{}", matches!(self.node, Node::All(_)))
            }
            Node::All(parts) => join(parts, " & "),
            Node::Any(parts) => join(parts, " | "),
            Node::Same(pair) => join(&pair[..], " <-> "),
            Node::Not(inner) => write!(f, "!{}", Part(inner)),
            Node::Lit(lit) => lit.fmt(f),
            Node::Compare(expr, relation) => write_comparison(f, expr.terms(), *relation),
            Node::WithNegation(inner, _) => inner.fmt(f),
            Node::Global(call) => call.fmt(f),
            Node::Propagator(own) => write!(f, "{}(", short_type_name(&**own))
                .and_then(|()| write_list(f, &own.scope(), ", "))
                .and_then(|()| f.write_str(")")),
            Node::Invalid(_) => f.write_str("invalid()"),
        }
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl fmt::Debug for Constraint {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        Display::fmt(self, f)
    }
}
