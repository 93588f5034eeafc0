//! Directed graphs in the format of the PACE 2022 challenge.

use tautline_io::{Cursor, Error as InputError, ErrorKind, Names, check_limit};

use crate::rule::{Link, RuleKind};
use crate::selection::Selection;
use crate::{Catalogue, Error, Feature, Instance, MAX_FEATURES, MAX_RULES, Plan};

/// Editors trim empty lines at the end, so some may be missing; but a tiny file must not ask for a million vertices.
const MAX_MISSING_LINES: usize = 10_000;

/// The next line that is not a comment. An empty line counts.
fn next_line<'a>(text: &mut Cursor<'a>) -> Option<Cursor<'a>> {
    std::iter::from_fn(|| text.line()).find(|line| !line.rest().trim_start().starts_with('%'))
}

pub(crate) fn parse(text: &str) -> Result<Instance, InputError> {
    let mut text = Cursor::new(text).comments("%");
    if text.at_end() {
        return Err(text.expected("the header \"vertices arcs 0\""));
    }
    let mut header = next_line(&mut text).ok_or_else(|| text.expected("the header"))?;
    let mut count = |things: &str, limit: usize| {
        let what = format!("the number of {things}");
        let token = header.word(&what)?;
        let count = token.integer(&what)?;
        check_limit(things, count, limit).map_err(|error| token.locate(error)).map(|()| (count, token))
    };
    let ((vertices, _), (arcs, arcs_token)) = (count("vertices", MAX_FEATURES)?, count("arcs", MAX_RULES)?);
    if let Some(flag) = header.next_token().filter(|flag| flag.text().bytes().any(|digit| digit != b'0')) {
        let cause = "the header's third field must be 0: graphs with weights are not supported";
        return Err(flag.locate(InputError::new(ErrorKind::Unsupported, cause)));
    }
    header.expect_end()?;

    let (mut links, mut lines) = (Vec::new(), 0);
    for (from, mut line) in (0..vertices).zip(std::iter::from_fn(|| next_line(&mut text))) {
        lines += 1;
        while let Some(token) = line.next_token() {
            let to: usize = token.integer("a vertex")?;
            if !(1..=vertices).contains(&to) {
                return Err(token.error(format!("there is no vertex {to}: they are numbered from 1 to {vertices}")));
            }
            links.push(Link::written(RuleKind::Precedence, from, to - 1, None));
        }
    }
    if !text.at_end() {
        return Err(text.error(format!("there are more lines than the header's {vertices} vertices")));
    }
    if vertices - lines > MAX_MISSING_LINES {
        return Err(text.error(format!("the header says {vertices} vertices, and the file has lines for {lines}")));
    }
    if links.len() != arcs {
        return Err(arcs_token.error(format!("the header says {arcs} arcs, and the file has {}", links.len())));
    }
    let mut names = Names::new("feature");
    (1..=vertices).try_for_each(|vertex| names.insert(vertex.to_string()).map(drop))?;
    let features = names.iter().map(|name| Feature::new(name, 1)).collect();
    Instance::new("", Catalogue::new(names, links, None)?, features, Vec::new())
}

impl Instance {
    /// Reads a PACE 2022 graph: features named from `1`, each asked for with weight 1, and an arc for each precedence.
    ///
    /// # Errors
    /// If the text is not a valid graph.
    pub fn from_pace(text: &str) -> Result<Self, Error> {
        Ok(parse(text)?)
    }
}

impl Plan {
    /// Reads a PACE solution: a line for each vertex that is removed. The rest stand in an order that keeps the rules, if there is
    /// one; [`check`](crate::check) tells.
    ///
    /// # Errors
    /// If a line is no feature of `instance`, or repeats one.
    pub fn from_pace(instance: &Instance, text: &str) -> Result<Self, Error> {
        let mut kept: Vec<bool> = instance.weights().map(|_| true).collect();
        for (line, name) in
            (1..).zip(text.lines().map(str::trim)).filter(|(_, name)| !name.is_empty() && !name.starts_with('%'))
        {
            let fault =
                |cause: &str| InputError::invalid(format!("{} {cause}", tautline_io::quoted(name))).at_line(line);
            let feature = instance.number_of(name).ok_or_else(|| fault("is no vertex"))?;
            std::mem::take(&mut kept[feature]).then_some(()).ok_or_else(|| fault("is given twice"))?;
        }
        let as_given = (0..instance.features().len()).filter(|&feature| kept[feature]).collect();
        Ok(Self::of(instance, &Selection::new(instance, kept).order().unwrap_or(as_given)))
    }

    /// The features that the plan drops, one a line: a PACE solution, if the instance is a graph.
    pub fn to_pace(&self, instance: &Instance) -> String {
        let kept: std::collections::HashSet<&String> = self.sequence().iter().collect();
        instance
            .features()
            .iter()
            .filter(|feature| !kept.contains(&feature.name))
            .map(|feature| format!("{}\n", feature.name))
            .collect()
    }
}
