//! Finds the Booleans that only stand for a test such as `x ≤ 3`, so that they need no variable.

use tautline_io::Result;

use super::item::{Body, Item, Link, Test};
use super::switches::Switches;
use crate::poll::Poll;

/// For each root that is a switch, perhaps the test that says when it has its upper value. Absorbs the items that said so.
pub(super) fn find(switches: &Switches, items: &mut [Item], poll: &Poll) -> Result<Vec<Option<Test>>> {
    let mut definitions = poll.collect((0..switches.len()).map(|_| None))?;
    for item in items.iter_mut().filter(|item| item.link == Link::Equivalent) {
        poll.step(1)?;
        let (Body::Test(test), switch) = (&item.body, item.condition.var) else { continue };
        let Some(rises) = switches.direction(item.condition) else { continue };
        if definitions[switch].is_none() && !switches.is_switch(test.var) {
            definitions[switch] = Some(if rises { *test } else { !*test });
            item.body = Body::Absorbed;
        }
    }
    Ok(definitions)
}
