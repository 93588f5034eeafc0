//! What a plan costs in each real month.

use serde_json::{Value, json};
use tautline_tariff::{Money, Plan};

use super::Tariff;
use crate::report::{Currency, Page, Table};

const NOT_CARRIED: &str = "A dash marks a month whose usage the contracts cannot carry.";
const ADVICE: &str = "The bill above is that of the average month. For the least total of these months, add --monthly.";

pub struct Months {
    labels: Vec<String>,
    /// Those of the plan, and then those of the current plan if there is one.
    bills: Vec<Vec<Option<Money>>>,
    is_for_average: bool,
}

impl Months {
    pub fn new(tariff: &Tariff, plan: &Plan) -> Option<Self> {
        let instance = Some(tariff.averaged.as_ref().unwrap_or(&tariff.instance))
            .filter(|instance| !instance.months().is_empty())?;
        let totals = |plan| instance.monthly_bills(plan).into_iter().map(|bill| Some(bill?.total())).collect();
        let bills =
            std::iter::once(plan).chain(tariff.current.as_ref().map(|current| &current.0)).map(totals).collect();
        Some(Self { labels: instance.months().to_vec(), bills, is_for_average: tariff.averaged.is_none() })
    }

    pub fn to_json(&self) -> Value {
        let entry = |(month, label): (usize, &String)| {
            let bills = ["bill", "current"]
                .into_iter()
                .zip(&self.bills)
                .map(|(key, bills)| (key, json!(bills[month].map(|bill| bill.to_string()))));
            bills.chain([("month", json!(label))]).collect::<Value>()
        };
        self.labels.iter().enumerate().map(entry).collect()
    }

    fn table(&self, currency: &Currency) -> Table {
        let headings = ["month".to_owned(), currency.heading("true bill"), currency.heading("current plan")];
        let mut table = Table::new(&headings[..=self.bills.len()]);
        let shown = |bill: Option<Money>| bill.map_or("-".to_owned(), Currency::digits);
        for (month, label) in self.labels.iter().enumerate() {
            table.row([label.clone()].into_iter().chain(self.bills.iter().map(|bills| shown(bills[month]))));
        }
        table.row(
            ["all".to_owned()].into_iter().chain(self.bills.iter().map(|bills| shown(bills.iter().copied().sum()))),
        );
        table
    }

    fn remarks(&self) -> impl Iterator<Item = &'static str> {
        self.bills
            .iter()
            .flatten()
            .any(Option::is_none)
            .then_some(NOT_CARRIED)
            .into_iter()
            .chain(self.is_for_average.then_some(ADVICE))
    }

    pub fn summary(&self, currency: &Currency) -> String {
        self.remarks().fold(self.table(currency).to_string(), |text, remark| text + remark + "\n")
    }

    pub fn report(&self, currency: &Currency, page: &mut Page) {
        page.section("Month by month").table(&self.table(currency));
        self.remarks().for_each(|remark| _ = page.paragraph(remark));
    }
}
