//! A week of breaks and packages, and its validation.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use num_integer::gcd;
use tautline_io::{Decimal, Error as InputError, ErrorKind, Names, Result, check_limit, did_you_mean, quoted};

use crate::parts::Audience;
use crate::{Break, Error, Package};
use tautline::internals::allocation::{Allocation, Goal, Holder};
use tautline::internals::allocation::{Crossing, Limit, ZoneTree};

/// Prices and audiences have at most this many decimals.
pub(crate) const PLACES: u32 = 4;
pub(crate) const MAX_BREAKS: usize = 100_000;
pub(crate) const MAX_PACKAGES: usize = 10_000;
/// Of packages times breaks, and of target groups times breaks.
pub(crate) const MAX_PAIRS: usize = 10_000_000;
/// Of the sizes of the zones of every shape together.
const MAX_ZONE_MEMBERS: usize = 200_000_000;
const MAX_GROUPS: usize = 100;
// These three keep every sum within the engine's range.
const MAX_AUDIENCE: i64 = 1_000_000_000;
const MAX_GUARANTEE: i64 = 100_000_000_000_000;
const MAX_PRICE: i64 = 10_000_000_000;

/// A valid week: names are distinct and known, numbers in range, and the zones of each package disjoint or nested.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    pub(crate) breaks: Vec<Break>,
    pub(crate) packages: Vec<Package>,
    pub(crate) break_names: Names,
    pub(crate) package_names: Names,
    pub(crate) zone_names: Names,
    /// The breaks of each zone.
    pub(crate) zones: Vec<Vec<usize>>,
    pub(crate) week: Arc<Allocation>,
    /// The week's unit of price, in units of the last decimal place: the greatest that divides all prices.
    price_unit: i64,
}

/// Collects the parts of an [`Instance`], in any order.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct InstanceBuilder {
    pub(crate) breaks: Vec<Break>,
    pub(crate) zones: Vec<(String, Vec<String>)>,
    pub(crate) packages: Vec<Package>,
}

impl Instance {
    /// Starts an empty week.
    pub fn builder() -> InstanceBuilder {
        InstanceBuilder::default()
    }

    /// The breaks, in the order given.
    pub fn breaks(&self) -> &[Break] {
        &self.breaks
    }

    /// The packages, in the order given.
    pub fn packages(&self) -> &[Package] {
        &self.packages
    }

    /// Each zone, with the places of its breaks among [`breaks`](Self::breaks).
    pub fn zones(&self) -> impl Iterator<Item = (&str, &[usize])> {
        self.zone_names.iter().zip(self.zones.iter().map(Vec::as_slice))
    }

    /// The revenue that a value of the model's objective stands for, as in the callbacks and the history of a search.
    /// The model counts in the greatest unit that divides all prices.
    pub fn revenue(&self, objective: i64) -> Decimal {
        Decimal::from_scaled(objective.saturating_mul(self.price_unit), PLACES)
    }
}

impl InstanceBuilder {
    /// Adds breaks.
    pub fn breaks(mut self, breaks: impl IntoIterator<Item = Break>) -> Self {
        self.breaks.extend(breaks);
        self
    }

    /// Names a set of breaks.
    pub fn zone(mut self, name: impl Into<String>, breaks: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.zones.push((name.into(), breaks.into_iter().map(Into::into).collect()));
        self
    }

    /// Adds packages.
    pub fn packages(mut self, packages: impl IntoIterator<Item = Package>) -> Self {
        self.packages.extend(packages);
        self
    }

    /// Validates the week. An error's place is written as in the JSON form.
    pub fn build(self) -> Result<Instance, Error> {
        Ok(self.validate()?)
    }

    pub(crate) fn validate(self) -> Result<Instance> {
        let Self { breaks, zones, packages } = self;
        check_limit("breaks", breaks.len(), MAX_BREAKS)?;
        check_limit("packages", packages.len(), MAX_PACKAGES)?;
        check_limit("pairs of a package and a break", packages.len() * breaks.len(), MAX_PAIRS)?;
        let break_names = names("break", breaks.iter().map(Break::name), |index| format!("breaks[{index}].name"))?;
        let package_names =
            names("package", packages.iter().map(Package::name), |index| format!("packages[{index}].name"))?;
        let zone_names =
            names("zone", zones.iter().map(|zone| zone.0.as_str()), |index| format!("zones.{}", zones[index].0))?;
        let zones = zones.iter().map(|(name, members)| zone(name, members, &break_names)).collect::<Result<_>>()?;
        for (index, slot) in breaks.iter().enumerate() {
            check_audiences(&slot.audiences, MAX_AUDIENCE, &format!("breaks[{index}]"))?;
        }
        let mut price_unit = 0;
        for (index, package) in packages.iter().enumerate() {
            price_unit = gcd(price_unit, check_package(package, &format!("packages[{index}]"))?);
        }
        let (week, price_unit) = (Arc::default(), price_unit.max(1));
        let mut instance =
            Instance { breaks, packages, break_names, package_names, zone_names, zones, week, price_unit };
        instance.week = Arc::new(instance.number()?);
        Ok(instance)
    }
}

impl Instance {
    /// Replaces names by indices and decimals by whole numbers.
    fn number(&self) -> Result<Allocation> {
        let capacity: Vec<usize> = self.breaks.iter().map(|slot| slot.capacity.min(self.packages.len())).collect();
        let mut week = Allocation { capacity, ..Allocation::default() };
        let mut members: HashMap<&str, usize> = HashMap::new();
        for sector in self.packages.iter().filter_map(Package::sector) {
            *members.entry(sector).or_default() += 1;
        }
        let mut sectors: HashMap<&str, usize> = HashMap::new();
        let mut groups: Vec<(Option<&str>, i64)> = Vec::new();
        let mut zone_members = 0;
        for (index, package) in self.packages.iter().enumerate() {
            let place = format!("packages[{index}]");
            let mut goals = Vec::new();
            for (name, audience) in package.guarantees() {
                let group = groups.iter().position(|group| group.0 == name).unwrap_or(groups.len());
                if group == groups.len() {
                    check_limit("guaranteed target groups", group + 1, MAX_GROUPS)?;
                    let forecasts = self.forecasts(package, name, &place)?;
                    let unit = forecasts.iter().copied().fold(0, gcd).max(1);
                    week.scores.push(forecasts.iter().map(|forecast| forecast / unit).collect());
                    groups.push((name, unit));
                }
                goals.push(Goal { group, score: (scaled(audience) + groups[group].1 - 1) / groups[group].1 });
            }
            let next = sectors.len();
            let sector =
                package.sector().filter(|sector| members[sector] > 1).map(|name| *sectors.entry(name).or_insert(next));
            let shape = self.limits(package, &place)?;
            zone_members += shape.iter().map(|limit| limit.slots.len()).sum::<usize>();
            check_limit("breaks in the zones of all shapes", zone_members, MAX_ZONE_MEMBERS)?;
            let tree = ZoneTree::new(package.size, &shape, &week.capacity)
                .map_err(|crossing| self.crossed(package, &crossing, &place))?;
            week.holders.push(Holder {
                size: package.size,
                price: scaled(package.price) / self.price_unit,
                sector,
                goals,
                tree,
            });
        }
        week.sectors = sectors.len();
        Ok(week)
    }

    /// Each break's audience in a group that `package` guarantees.
    fn forecasts(&self, package: &Package, group: Option<&str>, place: &str) -> Result<Vec<i64>> {
        let Some(lacking) = self.breaks.iter().position(|slot| slot.audience(group).is_none()) else {
            return Ok(self.breaks.iter().filter_map(|slot| slot.audience(group)).map(scaled).collect());
        };
        if let Some(name) = group.filter(|_| self.breaks.iter().all(|slot| slot.audience(group).is_none())) {
            let hint = did_you_mean(name, self.breaks[0].audiences.iter().filter_map(|(group, _)| group.as_deref()));
            let cause = format!("no break has an audience for the group {}{hint}", quoted(name));
            return Err(InputError::new(ErrorKind::Unknown, cause).at_path(audience_path(place, group)));
        }
        let wanted = group.map_or_else(String::new, |name| format!(" for the group {}", quoted(name)));
        let (slot, package) = (quoted(&self.breaks[lacking].name), quoted(&package.name));
        let cause = format!("break {slot} has no audience{wanted}, which package {package} guarantees");
        Err(InputError::invalid(cause).at_path(format!("breaks[{lacking}]")))
    }

    fn limits(&self, package: &Package, place: &str) -> Result<Vec<Limit<'_>>> {
        let mut seen = HashSet::new();
        let limit = |(line, (name, spots)): (usize, &(String, std::ops::RangeInclusive<usize>))| {
            let at = |error: InputError| error.at_path(format!("{place}.shape[{line}]"));
            let zone = self.zone_names.find(name).map_err(at)?;
            if !seen.insert(zone) {
                return Err(at(InputError::new(
                    ErrorKind::Duplicate,
                    format!("zone {} is in the shape twice", quoted(name)),
                )));
            }
            let (min, max) = (*spots.start(), *spots.end());
            if min > max {
                return Err(at(InputError::invalid(format!("the minimum, {min}, is above the maximum, {max}"))));
            }
            check_limit("spots", min, MAX_BREAKS).map_err(at)?;
            Ok(Limit { slots: &self.zones[zone], min, max })
        };
        package.shape.iter().enumerate().map(limit).collect()
    }

    fn crossed(&self, package: &Package, crossing: &Crossing, place: &str) -> InputError {
        let [first, second] = crossing.lines.map(|line| quoted(&package.shape[line].0));
        let (package, shared) = (quoted(&package.name), quoted(&self.breaks[crossing.shared_slot].name));
        let cause = format!(
            "zones {first} and {second} of package {package} cross: both have break {shared}, and neither holds the other"
        );
        InputError::invalid(cause).at_path(format!("{place}.shape[{}]", crossing.lines[1]))
    }
}

fn names<'a>(noun: &'static str, all: impl Iterator<Item = &'a str>, path: impl Fn(usize) -> String) -> Result<Names> {
    let mut names = Names::new(noun);
    for (index, name) in all.enumerate() {
        names.insert(name).map_err(|error| error.at_path(path(index)))?;
    }
    Ok(names)
}

fn zone(name: &str, members: &[String], breaks: &Names) -> Result<Vec<usize>> {
    let mut seen = HashSet::new();
    let member = |(index, member): (usize, &String)| {
        let twice = || {
            InputError::new(ErrorKind::Duplicate, format!("break {} is in zone {} twice", quoted(member), quoted(name)))
        };
        let found = breaks.find(member).and_then(|at| if seen.insert(at) { Ok(at) } else { Err(twice()) });
        found.map_err(|error| error.at_path(format!("zones.{name}[{index}]")))
    };
    members.iter().enumerate().map(member).collect()
}

/// Returns the price.
fn check_package(package: &Package, place: &str) -> Result<i64> {
    check_limit("spots", package.size, MAX_BREAKS).map_err(|error| error.at_path(format!("{place}.size")))?;
    if package.guarantees.is_empty() {
        let cause = format!("package {} guarantees no audience; write 0 if that is meant", quoted(&package.name));
        return Err(InputError::invalid(cause).at_path(place));
    }
    if package.sector().is_some_and(|sector| sector.trim().is_empty()) {
        return Err(
            InputError::invalid("the sector has an empty name; leave it out").at_path(format!("{place}.sector"))
        );
    }
    check_audiences(&package.guarantees, MAX_GUARANTEE, place)?;
    amount("price", package.price, MAX_PRICE).map_err(|error| error.at_path(format!("{place}.price")))
}

fn check_audiences(audiences: &[Audience], limit: i64, place: &str) -> Result<()> {
    check_limit("target groups", audiences.len(), MAX_GROUPS).map_err(|error| error.at_path(place))?;
    for (index, (group, audience)) in audiences.iter().enumerate() {
        let at = |error: InputError| error.at_path(audience_path(place, group.as_deref()));
        if group.as_ref().is_some_and(|name| name.trim().is_empty()) {
            return Err(at(InputError::invalid("the group has an empty name")));
        }
        if audiences[..index].iter().any(|(earlier, _)| earlier == group) {
            return Err(at(InputError::new(ErrorKind::Duplicate, "this audience is given twice")));
        }
        amount("audience", *audience, limit).map_err(at)?;
    }
    Ok(())
}

fn audience_path(place: &str, group: Option<&str>) -> String {
    group.map_or_else(|| format!("{place}.audience"), |name| format!("{place}.audiences.{name}"))
}

fn amount(noun: &str, value: Decimal, limit: i64) -> Result<i64> {
    if value < Decimal::from(0) {
        return Err(InputError::invalid(format!("the {noun} is negative: {value}")));
    }
    if value > Decimal::from(limit) {
        return Err(InputError::new(ErrorKind::TooLarge, format!("the {noun} is {value}, and the limit is {limit}")));
    }
    value.scaled(PLACES)
}

/// A price or an audience of a valid instance, in units of the last decimal place.
pub(crate) fn scaled(value: Decimal) -> i64 {
    value.scaled(PLACES).expect("the instance was validated")
}
