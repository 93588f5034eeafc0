//! The summary and the report: the feature chain, with what was dropped and why.

use std::collections::HashSet;

use tautline_subscription::{Alternatives, Dropped, Instance, Item, Plan, Reason, Region};

use super::{Solved, Subscription};
use crate::report::{Page, Svg, Table, colour};

/// With more kept or dropped features than this, lines between them cannot be followed.
const MAX_LINKED: usize = 60;
/// The most features that a chain shows.
const MAX_CHAINED: usize = 3000;
/// The most rows that the table of dropped items shows.
const MAX_ROWS: usize = 5000;

const ROW: f64 = 28.0;
const BOX_HEIGHT: f64 = 22.0;
const BOX_WIDTH: f64 = 250.0;
const KEPT_LEFT: f64 = 250.0;
const DROPPED_LEFT: f64 = 780.0;

pub fn summary(problem: &Subscription, Solved { answer, alternatives }: &Solved) -> String {
    let Some(plan) = answer.plan() else {
        return answer.conflict().map_or_else(String::new, |cycle| format!("The required items conflict: {cycle}."));
    };
    let mut text = sequences(plan, 40);
    match &problem.dropped(plan)[..] {
        [] => text += "\nNothing is dropped.\n",
        dropped => text += &format!("\n{}", dropped_table(dropped, 15)),
    }
    if let Some(alternatives) = alternatives {
        text += &format!("\n{}{}", alternatives_table(problem, plan, alternatives), remark(alternatives));
    }
    text
}

/// A line for the sequence, or for that of each region, with at most `most` names.
pub fn sequences(plan: &Plan, most: usize) -> String {
    let line = |label: &str, names: &[String]| {
        let name = |name: &String| name.replace(char::is_control, "\u{FFFD}");
        format!("{label}: {}\n", shortened(names.iter().map(name).collect(), " → ", most))
    };
    match (plan.region(Region::Source), plan.region(Region::Target)) {
        (Some(source), Some(target)) => line("source", source) + &line("target", target),
        _ => line("sequence", plan.sequence()),
    }
}

fn shortened(names: Vec<String>, separator: &str, most: usize) -> String {
    match names.len() {
        0 => "nothing".into(),
        count if count > most => format!("{} and {} more", names[..most].join(separator), count - most),
        _ => names.join(separator),
    }
}

/// How each alternative differs from `plan`.
fn alternatives_table(problem: &Subscription, plan: &Plan, alternatives: &Alternatives) -> Table {
    let dropped_by = |plan| problem.dropped(plan).iter().map(|dropped| dropped.item.to_string()).collect::<Vec<_>>();
    let only_in = |items: &[String], others: &[String]| {
        let others: HashSet<&String> = others.iter().collect();
        shortened(items.iter().filter(|item| !others.contains(item)).cloned().collect(), ", ", 6)
    };
    let ours = dropped_by(plan);
    let mut table = Table::new(&["alternative", "weight", "gains", "loses"]);
    for (other, rank) in alternatives.list.iter().zip(1usize..) {
        let theirs = dropped_by(&other.plan);
        table.row([rank.to_string(), other.objective.to_string(), only_in(&ours, &theirs), only_in(&theirs, &ours)]);
    }
    table
}

fn remark(alternatives: &Alternatives) -> &'static str {
    match (alternatives.complete, alternatives.list.is_empty()) {
        (false, _) => "A limit cut the list of alternatives short.",
        (true, true) => "There are no alternatives.",
        (true, false) => "Each alternative keeps something that the answer drops.",
    }
}

pub fn write(problem: &Subscription, Solved { answer, alternatives }: &Solved, page: &mut Page) {
    if let Some(cycle) = answer.conflict() {
        page.section("The required items conflict").paragraph("These rules cannot all hold:").list(cycle.rules());
    }
    let Some(plan) = answer.plan() else { return };
    write_plan(&problem.instance, plan, &problem.dropped(plan), page);
    if let Some(alternatives) = alternatives {
        let table = alternatives_table(problem, plan, alternatives);
        page.section("Alternatives").paragraph(remark(alternatives)).table(&table);
    }
}

pub fn write_plan(instance: &Instance, plan: &Plan, dropped: &[Dropped], page: &mut Page) {
    let lost_features = dropped.iter().filter(|dropped| matches!(dropped.item, Item::Feature(_))).count();
    let share = |lost: usize, asked: usize| format!("{} of {asked}", asked - lost);
    page.section("The feature chain").figures([
        ("features kept", share(lost_features, instance.features().len())),
        ("precedences kept", share(dropped.len() - lost_features, instance.precedences().len())),
        ("weight dropped", dropped.iter().map(|dropped| dropped.item.weight()).sum::<i64>().to_string()),
    ]);
    // A call passes the features of the source region, and then those of the target region.
    let regions =
        [Region::Source, Region::Target].into_iter().filter_map(|region| Some((Some(region), plan.region(region)?)));
    let mut chains: Vec<(Option<Region>, &[String])> = regions.collect();
    chains.extend(chains.is_empty().then_some((None, plan.sequence())));
    if plan.sequence().len().max(lost_features) <= MAX_LINKED {
        page.legend([
            (colour::GOOD, "kept, first at the top; the subscriber's kept precedences on the left"),
            (colour::BAD, "dropped, joined to the features that it conflicts with"),
        ]);
        page.svg(linked_chain(instance, &chains, dropped));
    } else {
        for (region, sequence) in chains {
            region.into_iter().for_each(|region| _ = page.paragraph(&format!("The {region} region")));
            wrapped_chain(sequence, page);
        }
    }
    page.section("What was dropped, and why");
    if dropped.is_empty() {
        page.paragraph("Nothing: the subscription is consistent.");
    } else {
        page.table(&dropped_table(dropped, MAX_ROWS));
    }
}

fn dropped_table(dropped: &[Dropped], rows: usize) -> Table {
    let mut table = Table::new(&["dropped", "weight", "because"]);
    for Dropped { item, reason, .. } in dropped {
        table.row([item.to_string(), item.weight().to_string(), reason.to_string()]);
    }
    table.first(rows)
}

fn feature_box(svg: &mut Svg, (left, middle): (f64, f64), width: f64, colour: &str, tooltip: &str) {
    svg.rect(left, middle - BOX_HEIGHT / 2.0, width, BOX_HEIGHT).fill(colour).attribute("fill-opacity", "0.15");
    svg.stroke(colour, 1.0).attribute("rx", "5").tooltip(tooltip);
}

/// The chain from top to bottom, between its precedences and the features that it displaced.
fn linked_chain(instance: &Instance, chains: &[(Option<Region>, &[String])], dropped: &[Dropped]) -> Svg {
    let rows: Vec<_> = chains
        .iter()
        .flat_map(|&(region, names)| names.iter().enumerate().map(move |(rank, name)| (region, rank, name)))
        .collect();
    let place_of = |name: &str, region: Option<Region>| {
        rows.iter().position(|row| row.2 == name && region.zip(row.0).is_none_or(|(a, b)| a == b))
    };
    let mut displaced = Vec::new();
    for Dropped { item, reason, .. } in dropped {
        let ring = if let Reason::Conflict(cycle) = reason { cycle.features() } else { &[] };
        let rivals: Vec<usize> = ring.iter().filter_map(|name| place_of(name, None)).collect();
        if let Item::Feature(feature) = item {
            displaced.push((feature, reason, rivals));
        }
    }
    // Near their rivals, so that the lines are short.
    displaced.sort_by_key(|(.., rivals)| 100 * rivals.iter().sum::<usize>() / rivals.len().max(1));
    let height = ROW * rows.len().max(displaced.len()).max(1) as f64;
    let middle = |row: usize, count: usize| (row as f64 + 0.5) * height / count as f64;
    let kept_at = |place: usize| middle(place, rows.len());
    let mut svg = Svg::new(Svg::PAGE_WIDTH, height, "The kept features in order, and the dropped ones beside them");

    for wish in instance.precedences() {
        let is_dropped = dropped.iter().any(|dropped| dropped.item == Item::Precedence(wish));
        if let (false, Some(from), Some(to)) =
            (is_dropped, place_of(&wish.before, wish.region), place_of(&wish.after, wish.region))
        {
            let (from, to) = (kept_at(from), kept_at(to));
            let bulge = KEPT_LEFT - 30.0 - 280.0 * (to - from).abs() / height;
            svg.path(&format!("M{KEPT_LEFT} {from:.0}C{bulge:.0} {from:.0} {bulge:.0} {to:.0} {KEPT_LEFT} {to:.0}"));
            svg.fill("none").stroke(colour::GOOD, 1.2).attribute("opacity", "0.6");
            svg.tooltip(&format!("{}, weight {}", Item::Precedence(wish), wish.weight));
        }
    }
    for (row, (feature, reason, rivals)) in displaced.iter().enumerate() {
        let (y, right) = (middle(row, displaced.len()), KEPT_LEFT + BOX_WIDTH);
        for &rival in rivals {
            let (bend, end) = (right.midpoint(DROPPED_LEFT), kept_at(rival));
            svg.path(&format!("M{DROPPED_LEFT} {y:.0}C{bend} {y:.0} {bend} {end:.0} {right} {end:.0}"));
            svg.fill("none").stroke(colour::BAD, 1.0).attribute("opacity", "0.45").tooltip(&reason.to_string());
        }
        feature_box(&mut svg, (DROPPED_LEFT, y), BOX_WIDTH, colour::BAD, &reason.to_string());
        svg.label(DROPPED_LEFT + 8.0, y, &feature.name, 24);
        svg.text(DROPPED_LEFT + BOX_WIDTH - 8.0, y, &feature.weight.to_string()).anchor("end");
    }
    for (place, &(region, rank, name)) in rows.iter().enumerate() {
        let Some(feature) = instance.features().iter().find(|feature| feature.name == *name) else { continue };
        let (y, centre) = (kept_at(place), KEPT_LEFT + BOX_WIDTH / 2.0);
        if rank > 0 {
            let above = kept_at(place - 1) + BOX_HEIGHT / 2.0;
            svg.line(centre, above, centre, y - BOX_HEIGHT / 2.0).stroke(colour::GOOD, 2.0);
        }
        feature_box(&mut svg, (KEPT_LEFT, y), BOX_WIDTH, colour::GOOD, &format!("weight {}", feature.weight));
        svg.label(
            KEPT_LEFT + 8.0,
            y,
            &format!("{}{}. {name}", region.map_or_else(String::new, |region| format!("{region} ")), rank + 1),
            30,
        );
        svg.text(KEPT_LEFT + BOX_WIDTH - 8.0, y, &feature.weight.to_string()).anchor("end");
    }
    svg
}

/// The chain as lines of text are: left to right, then down.
fn wrapped_chain(sequence: &[String], page: &mut Page) {
    const GAP: f64 = 14.0;
    if sequence.is_empty() {
        page.paragraph("No features.");
        return;
    }
    let shown = &sequence[..sequence.len().min(MAX_CHAINED)];
    let characters = shown.iter().map(|name| name.chars().count()).max().unwrap_or(0).clamp(3, 24);
    let width = 7.5 * characters as f64 + 16.0;
    let columns = (Svg::PAGE_WIDTH / (width + GAP)) as usize;
    let mut svg = Svg::new(Svg::PAGE_WIDTH, ROW * shown.len().div_ceil(columns) as f64, "The features in order");
    for (place, name) in shown.iter().enumerate() {
        let (left, y) = ((place % columns) as f64 * (width + GAP) + 1.0, ((place / columns) as f64 + 0.5) * ROW);
        feature_box(&mut svg, (left, y), width, colour::GOOD, &format!("position {}", place + 1));
        svg.label(left + 8.0, y, name, characters);
        if place + 1 < sequence.len() {
            svg.path(&format!("M{:.0} {:.0}l6 4l-6 4z", left + width + 4.0, y - 4.0)).fill(colour::GOOD);
        }
    }
    page.svg(svg);
    if shown.len() < sequence.len() {
        page.paragraph(&format!("{} more features follow; the answer has them all.", sequence.len() - shown.len()));
    }
}
