//! A frequency plan for people: the summary and the report.

use std::cmp::Reverse;

use tautline_demand::{Answer, Instance, Plan};

use crate::report::{Page, Scale, Svg, Table, colour};

const SUMMARY_CELLS: usize = 25;
const SUMMARY_FREQUENCIES: usize = 12;
const NAMED_CELLS: usize = 15;
const CHART_CELLS: usize = 300;
const TABLE_CELLS: usize = 5000;
const LEFT: f64 = 90.0;
const RIGHT: f64 = Svg::PAGE_WIDTH - 20.0;
const ROW: f64 = 16.0;

pub fn summary(instance: &Instance, answer: &Answer) -> String {
    let table =
        answer.plan().map(|plan| format!("{}\n", table(instance, plan, SUMMARY_FREQUENCIES).first(SUMMARY_CELLS)));
    table.unwrap_or_default() + &bottleneck(instance, answer)
}

pub fn write(instance: &Instance, answer: &Answer, page: &mut Page) {
    page.section("Network").figures([
        ("cells", instance.cells().len()),
        ("links", instance.links().len()),
        ("frequencies needed", instance.total_demand()),
    ]);
    page.paragraph(&bottleneck(instance, answer));
    answer.plan().into_iter().for_each(|plan| write_plan(instance, plan, &answer.bottleneck().cells, page));
}

pub fn write_plan(instance: &Instance, plan: &Plan, bottleneck: &[usize], page: &mut Page) {
    if plan.highest() == 0 {
        return;
    }
    page.section("Frequency chart").paragraph("A row for each cell, and a mark for each of its frequencies.");
    if instance.cells().len() > CHART_CELLS {
        page.paragraph(&format!("It shows the bottleneck and the busiest cells, {CHART_CELLS} in all."));
    }
    if !bottleneck.is_empty() {
        page.legend([(colour::WARN, "cell of the bottleneck"), (colour::ACCENT, "other cell")]);
    }
    page.svg(chart(instance, plan, bottleneck));
    page.section("Reuse").paragraph("How many cells use each frequency.").svg(reuse(instance, plan));
    page.section("Plan").table(&table(instance, plan, usize::MAX).first(TABLE_CELLS));
}

/// The first `most` items, and a count of the rest.
fn listed(items: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let more = (items.len() > most).then(|| format!("and {} more", items.len() - most));
    items.take(most).chain(more).collect::<Vec<_>>().join(", ")
}

fn bottleneck(instance: &Instance, answer: &Answer) -> String {
    let (cells, bound) = (&answer.bottleneck().cells, answer.bottleneck().bound);
    let names = listed(cells.iter().map(|&cell| instance.name(cell).to_owned()), NAMED_CELLS);
    match cells.len() {
        0 => "No cell needs a frequency.".into(),
        1 => format!("Bottleneck: cell {names} alone needs frequencies up to {bound}."),
        _ => format!("Bottleneck: cells {names} are all linked, and alone need frequencies up to {bound}."),
    }
}

fn table(instance: &Instance, plan: &Plan, most_frequencies: usize) -> Table {
    let mut table = Table::new(&["cell", "demand", "spacing", "frequencies"]);
    for (i, cell) in instance.cells().iter().enumerate() {
        let frequencies = listed(plan.frequencies(i).iter().map(i64::to_string), most_frequencies);
        table.row([instance.name(i).to_owned(), cell.demand.to_string(), cell.spacing.to_string(), frequencies]);
    }
    table
}

fn frequency_scale(plan: &Plan) -> Scale {
    Scale::new(0.5..=plan.highest() as f64 + 0.5, LEFT..=RIGHT).whole()
}

fn chart(instance: &Instance, plan: &Plan, bottleneck: &[usize]) -> Svg {
    let in_bottleneck = |cell: &usize| bottleneck.binary_search(cell).is_ok();
    let mut cells: Vec<usize> = (0..instance.cells().len()).collect();
    cells.sort_by_key(|cell| Reverse((in_bottleneck(cell), instance.cells()[*cell].demand)));
    cells.truncate(CHART_CELLS);
    cells.sort_by_key(|cell| (!in_bottleneck(cell), *cell));

    let (x, bottom) = (frequency_scale(plan), ROW * cells.len() as f64);
    let mut svg = Svg::new(Svg::PAGE_WIDTH, bottom + 24.0, "The frequencies of each cell");
    svg.x_axis(&x, 0.0, bottom);
    let width = (0.8 * (x.at(1.0) - x.at(0.0))).max(1.0);
    for (row, cell) in cells.iter().enumerate() {
        let (y, name) = (ROW * (row as f64 + 0.5), instance.name(*cell));
        svg.label(LEFT - 8.0, y, name, 12).anchor("end");
        let marks = plan.frequencies(*cell).iter().map(|&frequency| x.at(frequency as f64) - width / 2.0);
        svg.path(&marks.map(|left| format!("M{left:.1} {y}h{width:.1}")).collect::<String>())
            .stroke(if in_bottleneck(cell) { colour::WARN } else { colour::ACCENT }, ROW - 4.0)
            .tooltip(&format!("{name}: {}", listed(plan.frequencies(*cell).iter().map(i64::to_string), 40)));
    }
    svg
}

fn reuse(instance: &Instance, plan: &Plan) -> Svg {
    const BOTTOM: f64 = 130.0;
    let mut used: Vec<i64> = (0..instance.cells().len()).flat_map(|cell| plan.frequencies(cell)).copied().collect();
    used.sort_unstable();
    let most = used.chunk_by(i64::eq).map(<[i64]>::len).max().unwrap_or(1);
    let (x, y) = (frequency_scale(plan), Scale::new(0.0..=most as f64, BOTTOM..=10.0).whole());
    let mut svg = Svg::new(Svg::PAGE_WIDTH, BOTTOM + 24.0, "How many cells use each frequency");
    svg.x_axis(&x, 10.0, BOTTOM);
    svg.y_axis(&y, LEFT, RIGHT);
    let bar = |same: &[i64]| format!("M{:.1} {BOTTOM}V{:.1}", x.at(same[0] as f64), y.at(same.len() as f64));
    let width = (0.8 * (x.at(1.0) - x.at(0.0))).max(0.6);
    svg.path(&used.chunk_by(i64::eq).map(bar).collect::<String>()).stroke(colour::ACCENT, width);
    svg
}
