//! Usage as a table: a row for each service with a column for each month, or a row for each service and month.

use tautline_io::csv::{Monthly, Writer};
use tautline_io::{Labels, Result};

use crate::{Instance, units, validate};

pub(super) fn parse(text: &str, offered: &Labels) -> Result<Monthly> {
    let check_size = |services, months| validate::size(services, 0).and(validate::check_months(services, months));
    Monthly::parse(text, ["service", "usage"], offered, check_size, super::amount)
}

pub(super) fn write(instance: &Instance) -> String {
    let is_monthly = !instance.months.is_empty();
    let mut table = Writer::new(if is_monthly { &["service", "month", "usage"] } else { &["service", "usage"] });
    let shown = |steps: i64| units::from_steps(steps, instance.unit_places);
    for service in instance.services.iter() {
        for (month, &usage) in instance.months.iter().zip(&service.monthly) {
            table.text(&service.name).text(month).number(shown(usage)).end_row();
        }
        if !is_monthly {
            table.text(&service.name).number(shown(service.usage)).end_row();
        }
    }
    table.finish()
}
