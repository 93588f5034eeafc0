//! The features on offer and the rules between them.

use std::sync::Arc;

use tautline::internals::Adjacency;
use tautline_io::{Error as InputError, Names, check_limit};

use crate::rule::{Link, Region, RuleKind};
use crate::{Error, MAX_FEATURES, MAX_RULES};

/// The features that a provider offers, with the precedences and exclusions between them.
///
/// Build it once. A clone shares the data, and any number of threads can make subscriptions from it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Catalogue(Arc<Data>);

#[derive(Debug, PartialEq, Eq)]
struct Data {
    names: Names,
    /// The links from each feature: sorted, without repeats.
    links: Adjacency<Link>,
    /// For each feature of a composed catalogue, whether it is in the source and in the target region.
    regions: Option<Vec<[bool; 2]>>,
}

impl Catalogue {
    /// Starts an empty catalogue.
    pub fn builder() -> CatalogueBuilder {
        CatalogueBuilder::default()
    }

    /// Joins the catalogues of outgoing and incoming calls. A feature that is in both is reversible.
    ///
    /// Reversible features stand in opposite orders in the two regions, so one sequence describes both: the source
    /// region reads it forwards, and the target region backwards. The target's precedences are transposed to match.
    ///
    /// # Errors
    /// If either catalogue is itself composed, or the result is past a limit.
    pub fn compose(source: &Self, target: &Self) -> Result<Self, Error> {
        Ok(Self::of_regions(source, target)?)
    }

    pub(crate) fn of_regions(source: &Self, target: &Self) -> Result<Self, InputError> {
        let (mut names, mut links, mut regions) = (Names::new("feature"), Vec::new(), Vec::new());
        for (region, side) in [(Region::Source, source), (Region::Target, target)] {
            if side.is_composed() {
                return Err(InputError::invalid(format!("the {region} catalogue already has regions of its own")));
            }
            let numbers = side.features().map(|name| names.get(name).map_or_else(|| names.insert(name), Ok));
            let numbers = numbers.collect::<Result<Vec<_>, _>>()?;
            regions.resize(names.len(), [false; 2]);
            numbers.iter().for_each(|&number| regions[number][region as usize] = true);
            links.extend(side.links().iter().map(|link| {
                Link::written(link.kind, numbers[link.from as usize], numbers[link.to as usize], Some(region))
            }));
        }
        Self::new(names, links, Some(regions))
    }

    pub(crate) fn new(names: Names, mut links: Vec<Link>, regions: Option<Vec<[bool; 2]>>) -> Result<Self, InputError> {
        check_limit("features", names.len(), MAX_FEATURES)?;
        check_limit("rules", links.len(), MAX_RULES)?;
        links.sort_unstable();
        links.dedup();
        let links = Adjacency::new(names.len(), links.iter().map(|&link| (link.from as usize, link)));
        Ok(Self(Arc::new(Data { names, links, regions })))
    }

    /// The names of the features.
    pub fn features(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.names.iter()
    }

    /// Whether the catalogue has a source and a target region.
    pub fn is_composed(&self) -> bool {
        self.0.regions.is_some()
    }

    pub(crate) fn names(&self) -> &Names {
        &self.0.names
    }

    pub(crate) fn links(&self) -> &[Link] {
        self.0.links.entries()
    }

    pub(crate) fn links_from(&self, feature: usize) -> &[Link] {
        self.0.links.at(feature)
    }

    pub(crate) fn is_in(&self, feature: usize, region: Region) -> bool {
        self.0.regions.as_ref().is_some_and(|regions| regions[feature][region as usize])
    }
}

/// Collects the parts of a [`Catalogue`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct CatalogueBuilder {
    features: Vec<String>,
    precedences: Vec<[String; 2]>,
    exclusions: Vec<[String; 2]>,
}

impl CatalogueBuilder {
    /// Adds features.
    pub fn features(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.features.extend(names.into_iter().map(Into::into));
        self
    }

    /// When both are present, `before` must precede `after`.
    pub fn precedence(mut self, before: impl Into<String>, after: impl Into<String>) -> Self {
        self.precedences.push([before.into(), after.into()]);
        self
    }

    /// The two features are never both present.
    pub fn exclusion(mut self, one: impl Into<String>, other: impl Into<String>) -> Self {
        self.exclusions.push([one.into(), other.into()]);
        self
    }

    /// Checks the parts and indexes the rules.
    ///
    /// # Errors
    /// If a feature is given twice, a rule names an unknown one, or the catalogue is past a limit.
    pub fn build(self) -> Result<Catalogue, Error> {
        Ok(resolve("", &self.features, &self.precedences, &self.exclusions)?)
    }
}

/// A catalogue from names. The paths in its errors start with `prefix`.
pub(crate) fn resolve<S: AsRef<str>>(
    prefix: &str,
    features: &[S],
    precedences: &[[S; 2]],
    exclusions: &[[S; 2]],
) -> Result<Catalogue, InputError> {
    check_limit("features", features.len(), MAX_FEATURES)?;
    let mut names = Names::new("feature");
    for (index, name) in features.iter().enumerate() {
        names.insert(name.as_ref()).map_err(|error| error.at_path(format!("{prefix}features[{index}]")))?;
    }
    let mut links = Vec::with_capacity(precedences.len() + exclusions.len());
    let lists = [("precedences", RuleKind::Precedence, precedences), ("exclusions", RuleKind::Exclusion, exclusions)];
    for (key, kind, pairs) in lists {
        for (index, pair) in pairs.iter().enumerate() {
            let find = |end: usize| {
                names.find(pair[end].as_ref()).map_err(|error| error.at_path(format!("{prefix}{key}[{index}][{end}]")))
            };
            links.push(Link::written(kind, find(0)?, find(1)?, None));
        }
    }
    Catalogue::new(names, links, None)
}
