//! Distance rules between pairs of variables, laid out flat for the repair search.

use std::collections::HashMap;
use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::clock::Clock;
use crate::graph::Adjacency;
pub(crate) use crate::presolve::Gap;

/// The most entries that one table may have. A model that needs more is left to the other engines.
pub(crate) const LARGEST_TABLE: usize = 1 << 25;

/// A rule between two different variables, which are numbered from 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rule {
    pub ends: [u32; 2],
    pub gap: Gap,
}

/// A rule as one of its ends sees it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub other: u32,
    pub rule: u32,
    /// Where the rule's row of `DistanceNetwork::windows` starts, or `Link::EXACT`.
    pub windows: u32,
}

impl Link {
    pub(crate) const EXACT: u32 = u32::MAX;
}

/// The values of a unit's two variables, as positions in `DistanceNetwork::values`.
pub(crate) type Placement = [u16; 2];

/// What moves in one step: two variables at an exact distance, or one variable and the spare.
#[derive(Clone, Debug)]
pub(crate) struct Unit {
    pub vars: [u32; 2],
    placements: Range<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct DistanceNetwork {
    /// Every value of every domain, ascending.
    pub values: Vec<i64>,
    /// The rules between different units.
    pub rules: Vec<Rule>,
    pub units: Vec<Unit>,
    pub unit_of: Vec<u32>,
    /// For each distance and value, the positions of the values that are too close.
    pub windows: Vec<[u16; 2]>,
    /// `Link::windows` of each rule.
    pub windows_of: Vec<u32>,
    placements: Vec<Placement>,
    links: Adjacency<Link>,
}

impl DistanceNetwork {
    /// Takes ascending domains. Returns `None` if the tables would be too large, a unit has no placement, or the clock is
    /// up.
    pub(crate) fn new(domains: &[Vec<i64>], mut rules: Vec<Rule>, clock: &mut Clock) -> Option<Self> {
        let values = all_values(domains, clock)?;
        if values.len() * domains.len() > LARGEST_TABLE {
            return None;
        }
        let mut network = DistanceNetwork {
            values,
            rules: Vec::new(),
            units: Vec::new(),
            unit_of: vec![0; domains.len()],
            windows: Vec::new(),
            windows_of: Vec::with_capacity(rules.len()),
            placements: Vec::new(),
            links: Adjacency::default(),
        };
        network.form_units(domains, &rules, clock)?;
        rules.retain(|rule| network.unit_of[rule.ends[0] as usize] != network.unit_of[rule.ends[1] as usize]);
        clock.spend(rules.len() as u64 / 4).ok()?;
        network.rules = rules;
        network.link_rules(clock)?;
        Some(network)
    }

    /// A variable without rules that fills the second place of a unit of one, so that all units look alike.
    pub(crate) fn spare(&self) -> u32 {
        self.unit_of.len() as u32
    }

    pub(crate) fn placements(&self, unit: usize) -> &[Placement] {
        &self.placements[self.units[unit].placements.clone()]
    }

    pub(crate) fn links(&self, var: u32) -> &[Link] {
        self.links.at(var as usize)
    }

    pub(crate) fn position(&self, value: i64) -> Option<u16> {
        self.values.binary_search(&value).ok().map(|position| position as u16)
    }

    fn form_units(&mut self, domains: &[Vec<i64>], rules: &[Rule], clock: &mut Clock) -> Option<()> {
        let mut partner = vec![None; domains.len()];
        for rule in rules {
            let [x, y] = rule.ends.map(|end| end as usize);
            if let (Gap::Exactly(distance), None, None) = (rule.gap, partner[x], partner[y]) {
                (partner[x], partner[y]) = (Some((y, distance)), Some((x, distance)));
            }
        }
        clock.spend(rules.len() as u64 / 8).ok()?;
        let mut inner_gaps: HashMap<u32, Vec<Gap>> = HashMap::new();
        for &Rule { ends: [x, y], gap } in rules {
            if partner[x as usize].is_some_and(|(mate, _)| mate == y as usize) {
                inner_gaps.entry(x.min(y)).or_default().push(gap);
            }
        }
        for (x, domain) in domains.iter().enumerate() {
            let start = self.placements.len();
            let second = match partner[x] {
                Some((y, _)) if y < x => continue,
                Some((y, distance)) => {
                    let gaps = &inner_gaps[&(x as u32)];
                    for &a in domain {
                        clock.spend(4 + gaps.len() as u64 / 4).ok()?;
                        for b in [a - distance, a + distance].into_iter().skip(usize::from(distance == 0)) {
                            if domains[y].binary_search(&b).is_ok() && gaps.iter().all(|gap| gap.allows(a, b)) {
                                self.placements.push([self.position(a)?, self.position(b)?]);
                            }
                        }
                    }
                    self.unit_of[y] = self.units.len() as u32;
                    y as u32
                }
                None => {
                    let mut position = 0;
                    for &value in domain {
                        position += self.values[position..].iter().position(|&other| other == value)?;
                        self.placements.push([position as u16; 2]);
                    }
                    clock.spend(1 + position as u64 / 8).ok()?;
                    self.spare()
                }
            };
            if self.placements.len() == start {
                return None;
            }
            self.unit_of[x] = self.units.len() as u32;
            self.units.push(Unit { vars: [x as u32, second], placements: start..self.placements.len() });
        }
        Some(())
    }

    fn link_rules(&mut self, clock: &mut Clock) -> Option<()> {
        let mut rows: Vec<(i64, u32)> = Vec::new();
        for &Rule { gap, .. } in &self.rules {
            clock.spend(1).ok()?;
            let windows = match gap {
                Gap::Exactly(_) => Link::EXACT,
                Gap::AtLeast(distance) => match rows.binary_search_by_key(&distance, |row| row.0) {
                    Ok(found) => rows[found].1,
                    Err(_) if self.windows.len() > LARGEST_TABLE => return None,
                    Err(place) => {
                        rows.insert(place, (distance, self.windows.len() as u32));
                        self.windows.extend(self.values.iter().map(|&value| window(&self.values, value, distance)));
                        clock.spend(2 * self.values.len() as u64 + rows.len() as u64 / 16).ok()?;
                        rows[place].1
                    }
                },
            };
            self.windows_of.push(windows);
        }
        let links = self.rules.iter().zip(&self.windows_of).enumerate().flat_map(|(rule, (own, &windows))| {
            let ([x, y], rule) = (own.ends, rule as u32);
            [(x as usize, Link { other: y, rule, windows }), (y as usize, Link { other: x, rule, windows })]
        });
        self.links = Adjacency::try_new(self.spare() as usize + 1, links, |ticks| clock.spend(ticks)).ok()?;
        Some(())
    }
}

/// `None` if there are too many for a position to fit 16 bits, or the clock is up.
fn all_values(domains: &[Vec<i64>], clock: &mut Clock) -> Option<Vec<i64>> {
    let (mut values, mut last) = (FxHashSet::default(), &[][..]);
    for domain in domains {
        clock.spend(1 + domain.len() as u64 / 8).ok()?;
        // Neighbouring variables mostly share a domain, which then adds nothing.
        if std::mem::replace(&mut last, domain) != domain {
            values.extend(domain.iter().copied().take(u16::MAX.into()));
            clock.spend(domain.len() as u64 / 2).ok().filter(|()| values.len() < usize::from(u16::MAX))?;
        }
    }
    let mut values: Vec<i64> = values.into_iter().collect();
    values.sort_unstable();
    Some(values)
}

fn window(values: &[i64], centre: i64, distance: i64) -> [u16; 2] {
    let start = values.partition_point(|&value| value <= centre - distance);
    let end = values.partition_point(|&value| value < centre + distance);
    [start as u16, end.max(start) as u16]
}
