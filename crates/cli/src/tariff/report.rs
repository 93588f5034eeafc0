//! The bill, for the terminal and as a page.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use tautline_io::Decimal;
use tautline_tariff::{Answer, Bill, ContractBill, Instance, Money};

use super::{Advice, Tariff};
use crate::report::{Currency, Page, Scale, Svg, Table, colour};

/// Rows of a table on the terminal, and on the page.
const SUMMARY_ROWS: usize = 25;
const PAGE_ROWS: usize = 5000;
const CUT_SHORT: &str = "A limit stopped the search before all the alternatives were found.";

pub fn summary(Advice { answer, current, months }: &Advice, currency: &Currency) -> String {
    let Some(bill) = answer.bill() else {
        return answer.conflict().map_or_else(String::new, |cause| format!("No plan exists: {cause}\n"));
    };
    let mut text = contracts(bill, currency).first(SUMMARY_ROWS).to_string();
    if let Some(current) = current {
        text += &format!(
            "\nThe current plan costs {}: the saving is {}.\n",
            currency.amount(current.total()),
            saving(bill, current, currency)
        );
    }
    text.extend(months.as_ref().map(|months| format!("\n{}", months.summary(currency))));
    if !answer.alternatives().is_empty() {
        text += &format!("\n{}", alternatives(answer, bill, currency).first(SUMMARY_ROWS));
    }
    if !answer.alternatives_complete() {
        text += &format!("\n{CUT_SHORT}\n");
    }
    text
}

pub fn write(tariff: &Tariff, Advice { answer, current, months }: &Advice, page: &mut Page) {
    let Tariff { instance, currency, .. } = tariff;
    if let Some(cause) = answer.conflict() {
        let text = cause.to_string();
        page.section("Why there is no plan")
            .paragraph(&format!("No plan exists: {}", text.lines().next().unwrap_or_default()));
        page.list(text.lines().skip(1).map(str::trim));
    }
    let Some(bill) = answer.bill() else { return };
    write_bill(bill, currency, page);
    months.iter().for_each(|months| months.report(currency, page));
    if let Some(current) = current {
        page.section("Against the current plan");
        page.figures([
            ("current", currency.amount(current.total())),
            ("new", currency.amount(bill.total())),
            ("saving", saving(bill, current, currency)),
        ]);
        page.table(&comparison(instance, bill, current, currency));
    }
    if !answer.alternatives().is_empty() || !answer.alternatives_complete() {
        page.section("The next cheapest plans").table(&alternatives(answer, bill, currency));
        if !answer.alternatives_complete() {
            page.paragraph(CUT_SHORT);
        }
    }
    write_items(tariff, bill, page);
}

pub fn write_bill(bill: &Bill, currency: &Currency, page: &mut Page) {
    let amounts = PARTS.iter().map(|part| part.0).zip(totals(bill)).chain([("total", bill.total())]);
    page.section("The bill").figures(amounts.map(|(name, amount)| (name, currency.amount(amount))));
    page.legend(PARTS.map(|(name, colour)| (colour, name))).svg(bars(bill, currency)).table(&contracts(bill, currency));
}

pub fn write_items(Tariff { instance, currency, .. }: &Tariff, bill: &Bill, page: &mut Page) {
    page.section("Services, dearest first").table(&services(instance, bill, currency).first(PAGE_ROWS));
    page.section("Every item").table(&items(bill, currency).first(PAGE_ROWS));
}

const PARTS: [(&str, &str); 3] = [("setup", colour::MUTED), ("fees", colour::ACCENT), ("extra units", colour::WARN)];

fn parts(contract: &ContractBill) -> [Money; 3] {
    [contract.setup, contract.fees(), contract.extra_charges()]
}

fn totals(bill: &Bill) -> [Money; 3] {
    [0, 1, 2].map(|part| bill.contracts.iter().map(|contract| parts(contract)[part]).sum())
}

fn saving(bill: &Bill, current: &Bill, currency: &Currency) -> String {
    let saving = bill.saving(current);
    if current.total() == Money::ZERO {
        return currency.amount(saving);
    }
    format!("{} ({:.1} %)", currency.amount(saving), 100.0 * saving.to_f64() / current.total().to_f64())
}

fn contracts(bill: &Bill, currency: &Currency) -> Table {
    let mut table = Table::new(&["contract", "copies", "setup", "fees", "extra units", &currency.heading("total")]);
    let mut row = |name: &str, copies: i64, parts: [Money; 3]| {
        let amounts = parts.into_iter().chain([parts.into_iter().sum()]).map(Currency::digits);
        table.row([name.to_owned(), copies.to_string()].into_iter().chain(amounts));
    };
    bill.contracts.iter().for_each(|contract| row(&contract.contract, contract.copies, parts(contract)));
    row("all", bill.contracts.iter().map(|contract| contract.copies).sum(), totals(bill));
    table
}

fn bars(bill: &Bill, currency: &Currency) -> Svg {
    const ROW: f64 = 28.0;
    const LEFT: f64 = 200.0;
    let bottom = ROW * bill.contracts.len() as f64;
    let mut svg = Svg::new(Svg::PAGE_WIDTH, bottom + 30.0, "What each signed contract costs");
    let dearest = bill.contracts.iter().map(ContractBill::total).max().unwrap_or_default();
    let scale = Scale::new(0.0..=dearest.to_f64().max(0.01), LEFT..=Svg::PAGE_WIDTH - 110.0);
    svg.x_axis(&scale, 0.0, bottom);
    for (row, contract) in bill.contracts.iter().enumerate() {
        let (middle, mut so_far) = (ROW * (row as f64 + 0.5), Money::ZERO);
        svg.label(LEFT - 10.0, middle, &format!("{} × {}", contract.copies, contract.contract), 26).anchor("end");
        for (amount, (name, colour)) in parts(contract).into_iter().zip(PARTS) {
            let (from, to) = (scale.at(so_far.to_f64()), scale.at((so_far + amount).to_f64()));
            svg.rect(from, middle - 9.0, to - from, 18.0)
                .fill(colour)
                .tooltip(&format!("{name}: {}", currency.amount(amount)));
            so_far = so_far + amount;
        }
        svg.text(scale.at(so_far.to_f64()) + 8.0, middle, &currency.amount(so_far));
    }
    svg
}

fn comparison(instance: &Instance, bill: &Bill, current: &Bill, currency: &Currency) -> Table {
    let mut table = Table::new(&[
        "contract",
        "copies now",
        "copies new",
        &currency.heading("cost now"),
        &currency.heading("cost new"),
    ]);
    for name in instance.contracts().iter().map(|contract| &contract.name) {
        let [now, new] = [current, bill].map(|bill| bill.contracts.iter().find(|part| part.contract == *name));
        if now.or(new).is_some() {
            let copies = [now, new].map(|part| part.map_or(0, |part| part.copies).to_string());
            let costs = [now, new].map(|part| Currency::digits(part.map_or(Money::ZERO, ContractBill::total)));
            table.row([name.clone()].into_iter().chain(copies).chain(costs));
        }
    }
    table
}

fn alternatives(answer: &Answer, best: &Bill, currency: &Currency) -> Table {
    let mut table = Table::new(&["rank", &currency.heading("bill"), "more", "copies changed"]);
    let Some(plan) = answer.plan() else { return table };
    for (place, other) in answer.alternatives().iter().enumerate() {
        let names: BTreeSet<&str> = plan.counts().chain(other.plan.counts()).map(|(name, _)| name).collect();
        let changes = names.into_iter().map(|name| (name, other.plan.count(name) - plan.count(name)));
        let changes: Vec<String> =
            changes.filter(|change| change.1 != 0).map(|(name, by)| format!("{name} {by:+}")).collect();
        table.row([
            (place + 2).to_string(),
            Currency::digits(other.bill.total()),
            Currency::digits(best.saving(&other.bill)),
            changes.join(", "),
        ]);
    }
    table
}

fn services(instance: &Instance, bill: &Bill, currency: &Currency) -> Table {
    let mut extras: HashMap<&str, (i64, Money)> = HashMap::new();
    for line in bill.contracts.iter().flat_map(|contract| &contract.services) {
        let (units, charge) = extras.entry(&line.service).or_default();
        (*units, *charge) = (*units + line.extra, *charge + line.charge());
    }
    let mut rows: Vec<_> =
        instance.services().iter().map(|s| (s, extras.get(s.name.as_str()).copied().unwrap_or_default())).collect();
    rows.sort_by_key(|&(_, (_, charge))| Reverse(charge));
    let mut table = Table::new(&["service", "usage", "within allowances", "extra units", &currency.heading("charge")]);
    for (service, (extra, charge)) in rows {
        let units = [service.usage, service.usage - extra, extra]
            .map(|steps| Decimal::from_scaled(steps, instance.unit_places()).to_string());
        table.row([service.name.clone()].into_iter().chain(units).chain([Currency::digits(charge)]));
    }
    table
}

/// Prices are not rounded: all have as many places as the finest needs.
fn items(bill: &Bill, currency: &Currency) -> Table {
    let mut table = Table::new(&[
        "contract",
        "item",
        "carried",
        "charged",
        &currency.heading("price"),
        &currency.heading("amount"),
    ]);
    let places = |price: Money| price.to_string().split('.').next_back().map_or(0, str::len);
    let prices = bill
        .contracts
        .iter()
        .flat_map(|part| part.services.iter().filter_map(|line| line.rate).chain([part.fee, part.setup]));
    let most = prices.map(places).max().unwrap_or(0);
    for part in &bill.contracts {
        let mut row = |item: &str, [carried, charged]: [String; 2], price: Option<Money>, amount: Money| {
            let price = price.map_or_else(String::new, |price| format!("{price}{}", "0".repeat(most - places(price))));
            table.row([part.contract.clone(), item.to_owned(), carried, charged, price, Currency::digits(amount)]);
        };
        row("(setup)", [String::new(), "1".to_owned()], Some(part.setup), part.setup);
        row("(fee)", [String::new(), part.copies.to_string()], Some(part.fee), part.fees());
        for line in &part.services {
            row(
                &line.service,
                [line.units, line.extra].map(|steps| Decimal::from_scaled(steps, line.unit_places).to_string()),
                line.rate,
                line.charge(),
            );
        }
    }
    table
}
