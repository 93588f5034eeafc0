//! The names of variables, and how variables and literals are shown.
//!
//! A handle is a few numbers, and does not lead to its model. So the names of each living model are listed here, by the mark
//! that its variables carry.

use std::fmt;
use std::sync::{Arc, PoisonError, RwLock, Weak};

use rustc_hash::FxHashMap;

use super::{BoolVar, IntVar, Lit};

/// For each view its name, and whether it is a Boolean.
type Table = RwLock<FxHashMap<(u32, u32, i64, i64), (Arc<str>, bool)>>;

static TABLES: RwLock<Vec<(u32, Weak<Table>)>> = RwLock::new(Vec::new());

fn table_of(tables: &[(u32, Weak<Table>)], owner: u32) -> Option<Arc<Table>> {
    tables.iter().filter(|entry| entry.0 == owner).find_map(|entry| entry.1.upgrade())
}

/// Keeps the names that a model has given.
#[derive(Clone, Default)]
pub(crate) struct Names(Vec<Arc<Table>>);

impl Names {
    pub fn give(&mut self, view: IntVar, name: &str, is_boolean: bool) {
        let mut tables = TABLES.write().unwrap_or_else(PoisonError::into_inner);
        let table = table_of(&tables, view.owner).unwrap_or_else(|| {
            let table = Arc::default();
            tables.retain(|entry| entry.1.strong_count() > 0);
            tables.push((view.owner, Arc::downgrade(&table)));
            table
        });
        table.write().unwrap_or_else(PoisonError::into_inner).insert(view.key(), (name.into(), is_boolean));
        if !self.0.iter().any(|own| Arc::ptr_eq(own, &table)) {
            self.0.push(table);
        }
    }
}

fn entry_of(view: IntVar) -> Option<(Arc<str>, bool)> {
    let table = table_of(&TABLES.read().unwrap_or_else(PoisonError::into_inner), view.owner)?;
    table.read().unwrap_or_else(PoisonError::into_inner).get(&view.key()).cloned()
}

/// The name of just this view.
pub(crate) fn name_of(view: IntVar) -> Option<Arc<str>> {
    entry_of(view).map(|entry| entry.0)
}

fn plain_name(var: usize, owner: u32) -> Arc<str> {
    name_of(IntVar::plain(var, owner)).unwrap_or_else(|| format!("x{var}").into())
}

impl fmt::Debug for IntVar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.index(), self.coefficient(), self.offset, name_of(*self)) {
            (0, _, value, _) => write!(f, "{value}"),
            (.., Some(name)) => f.write_str(&name),
            (var, 1, 0, None) => write!(f, "x{var}"),
            (var, factor, offset, None) => write!(f, "{factor}*{}{offset:+}", plain_name(var, self.owner)),
        }
    }
}

impl fmt::Display for IntVar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.index() == 0 || name_of(*self).is_some() {
            return fmt::Debug::fmt(self, f);
        }
        match (self.coefficient(), plain_name(self.index(), self.owner)) {
            (1, name) => write!(f, "{name}"),
            (-1, name) => write!(f, "-{name}"),
            (factor, name) => write!(f, "{factor} * {name}"),
        }?;
        match self.offset {
            0 => Ok(()),
            offset => write!(f, " {} {}", if offset < 0 { '-' } else { '+' }, offset.unsigned_abs()),
        }
    }
}

impl fmt::Debug for BoolVar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let view = self.as_int();
        match name_of(view) {
            Some(name) => f.write_str(&name),
            None => write!(f, "{}{}", if view.slot & 1 == 1 { "!" } else { "" }, plain_name(view.index(), view.owner)),
        }
    }
}

impl fmt::Display for BoolVar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.as_int().index() == 0 { fmt::Display::fmt(&self.lit(), f) } else { fmt::Debug::fmt(self, f) }
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, value) = (plain_name(self.var(), self.owner), self.value);
        let is_boolean = entry_of(IntVar::plain(self.var(), self.owner)).is_some_and(|entry| entry.1);
        match (self.is_bound(), self.is_negative()) {
            _ if self.var() == 0 => write!(f, "{}", self.accepts(0)),
            _ if is_boolean && self.accepts(0) != self.accepts(1) => {
                write!(f, "{}{name}", if self.accepts(0) { "!" } else { "" })
            }
            (true, false) => write!(f, "{name} >= {value}"),
            (true, true) => write!(f, "{name} <= {}", -value),
            (false, false) => write!(f, "{name} == {value}"),
            (false, true) => write!(f, "{name} != {value}"),
        }
    }
}
