//! The summary and the report of a week.

use tautline_tvbp::{Answer, Delivery, Plan, Reach, Rule};

use super::{Tvbp, float, grid};
use crate::report::{Currency, Page, Table};

const SUMMARY_ROWS: usize = 30;

pub fn summary(answer: &Answer, currency: &Currency) -> String {
    match (answer.plan(), answer.conflict()) {
        (Some(_), _) => {
            format!("{}\n{}", tally(answer.deliveries()), guarantees(answer.deliveries(), currency).first(SUMMARY_ROWS))
        }
        (None, Some(conflict)) => format!("The packages cannot all be built. {conflict}"),
        (None, None) => String::new(),
    }
}

pub fn write(week: &Tvbp, answer: &Answer, page: &mut Page) {
    if let Some(conflict) = answer.conflict() {
        let spots = |rules: &[Rule]| rules.iter().map(Rule::spots).sum::<usize>();
        page.section("Why the packages cannot all be built");
        page.figures([("Spots asked for", spots(&conflict.needs)), ("Room for", spots(&conflict.limits))]);
        page.paragraph("These rules ask for spots:").list(&conflict.needs);
        page.paragraph("These leave too little room for them:").list(&conflict.limits);
    }
    answer.plan().into_iter().for_each(|plan| write_plan(week, plan, answer.deliveries(), page));
}

pub fn write_plan(Tvbp { instance, currency }: &Tvbp, plan: &Plan, deliveries: &[Delivery], page: &mut Page) {
    let lost: f64 = deliveries.iter().filter(|delivery| !delivery.is_met()).map(|delivery| float(delivery.price)).sum();
    let spots: usize = instance.packages().iter().map(|package| package.size()).sum();
    let places = instance.breaks().iter().fold(0_usize, |places, slot| places.saturating_add(slot.capacity()));
    page.section("The week").figures([
        ("Packages met", format!("{} of {}", met(deliveries), deliveries.len())),
        ("Price of the others", currency.amount(format!("{lost:.4}"))),
        ("Places used", format!("{spots} of {places}")),
        ("Breaks", instance.breaks().len().to_string()),
    ]);
    grid::draw(instance, plan, deliveries, page);
    page.section("Guarantees")
        .paragraph("The packages that are not met come first.")
        .table(&guarantees(deliveries, currency));

    let mut table = Table::new(&["package", "sector", "breaks"]);
    for package in instance.packages() {
        let breaks = plan.breaks(package.name()).unwrap_or_default().join(", ");
        table.row([package.name(), package.sector().unwrap_or_default(), &breaks]);
    }
    page.section("Spots").table(&table);
}

fn met(deliveries: &[Delivery]) -> usize {
    deliveries.iter().filter(|delivery| delivery.is_met()).count()
}

fn tally(deliveries: &[Delivery]) -> String {
    format!("Packages that meet their guarantees: {} of {}\n", met(deliveries), deliveries.len())
}

/// The audience as a share of the guarantee.
pub fn fill(reach: &Reach) -> f64 {
    let guarantee = float(reach.guarantee);
    if guarantee > 0.0 { float(reach.audience) / guarantee } else { 1.0 }
}

/// Rounded down, so that 100% means met.
pub fn percent(fill: f64) -> String {
    format!("{:.1}%", (1000.0 * fill).floor() / 10.0)
}

fn guarantees(deliveries: &[Delivery], currency: &Currency) -> Table {
    let has_groups = deliveries.iter().flat_map(|delivery| &delivery.reaches).any(|reach| reach.group.is_some());
    let price = currency.heading("price");
    let headings = ["package", "met", &price, "audience", "guarantee", "reached", "group"];
    let mut table = Table::new(&headings[..if has_groups { 7 } else { 6 }]);
    let mut sorted: Vec<&Delivery> = deliveries.iter().collect();
    sorted.sort_by_key(|delivery| delivery.is_met());
    for delivery in sorted {
        let mut lead = [
            delivery.package.clone(),
            if delivery.is_met() { "yes" } else { "no" }.into(),
            Currency::digits(delivery.price),
        ];
        for reach in &delivery.reaches {
            let group = reach.group.clone().unwrap_or_else(|| "everybody".into());
            let figures = [reach.audience.to_string(), reach.guarantee.to_string(), percent(fill(reach)), group];
            table.row(std::mem::take(&mut lead).into_iter().chain(figures));
        }
    }
    table
}
