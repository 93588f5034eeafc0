//! What re-planning has changed.

use serde::Serialize;
use tautline_fap::{Instance, Plan};

use crate::report::{Page, Table, rounded};

/// A new plan beside the one that it started from.
#[derive(Serialize)]
pub struct Changes {
    /// The interference between the TRXs that had a channel, and the rules that they broke.
    interference_before: f64,
    broken_rules_before: usize,
    interference_after: f64,
    trxs: Vec<Change>,
}

#[derive(Serialize)]
struct Change {
    cell: String,
    site: String,
    trx: usize,
    before: Option<i64>,
    after: Option<i64>,
}

impl Changes {
    pub fn new(instance: &Instance, start: &Plan, plan: &Plan) -> Self {
        let all = instance.cells().iter().flat_map(|cell| (0..cell.demand).map(move |trx| (cell, trx)));
        let change = |(cell, trx): (&tautline_fap::Cell, usize)| {
            let [before, after] = [start, plan].map(|plan| plan.trxs(&cell.id).get(trx).and_then(|own| own.channel()));
            (before != after).then(|| Change { cell: cell.id.clone(), site: cell.site.clone(), trx, before, after })
        };
        Self {
            interference_before: start.interference(instance),
            broken_rules_before: tautline_fap::check(instance, start).err().map_or(0, |violations| violations.len()),
            interference_after: plan.interference(instance),
            trxs: all.filter_map(change).collect(),
        }
    }

    /// The TRXs that had a channel and have another.
    pub fn count(&self) -> usize {
        self.trxs.iter().filter(|change| change.before.is_some()).count()
    }

    fn table(&self) -> Table {
        let mut table = Table::new(&["cell", "site", "TRX", "before", "after"]);
        for Change { cell, site, trx, before, after } in &self.trxs {
            let [before, after] =
                [before, after].map(|channel| channel.map_or("-".to_owned(), |channel| channel.to_string()));
            table.row([
                cell.clone(),
                site.clone(),
                if *trx == 0 { "BCCH".to_owned() } else { format!("TCH {trx}") },
                before,
                after,
            ]);
        }
        table
    }

    pub fn summary(&self, rows: usize) -> String {
        let [before, after] = [self.interference_before, self.interference_after].map(|total| rounded(total, 6));
        let broken = if self.broken_rules_before > 0 {
            format!(" with {} broken rules", self.broken_rules_before)
        } else {
            String::new()
        };
        let list = if self.trxs.is_empty() {
            "Nothing is changed.\n".to_owned()
        } else {
            format!("\nChanges\n{}", self.table().first(rows))
        };
        format!("Interference before: {before}{broken}. After: {after}.\n{list}")
    }

    pub fn report(&self, page: &mut Page) {
        page.section("Changes").figures([
            ("interference before", rounded(self.interference_before, 6)),
            ("interference after", rounded(self.interference_after, 6)),
            ("broken rules before", self.broken_rules_before.to_string()),
            ("TRXs changed", self.count().to_string()),
        ]);
        if self.trxs.is_empty() {
            page.paragraph("Nothing is changed.")
        } else {
            page.table(&self.table())
        };
    }
}
