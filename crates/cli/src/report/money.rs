//! Money for people: always to the hundredth, and with its currency.

use std::fmt::Display;

use tautline_tariff::Money;

#[derive(clap::Args, Clone)]
pub struct Currency {
    /// The currency that the summary and the report show [default: the one that the tables name]
    #[arg(long = "currency", value_name = "SIGN")]
    sign: Option<String>,
}

impl Currency {
    /// Runs `read`, and takes the currency that its tables name unless one was given.
    pub fn reading<T>(&self, read: impl FnOnce() -> T) -> (T, Self) {
        let (result, reading) = tautline_io::record_reading(read);
        (result, Self { sign: self.sign.clone().or(reading.currency) })
    }

    /// An exact decimal number, rounded to the hundredth.
    pub fn digits(number: impl Display) -> String {
        let number = number.to_string();
        // Digits after the third cannot change the rounding.
        let cut = number.find('.').map_or(&number[..], |point| &number[..number.len().min(point + 4)]);
        cut.parse::<Money>().map_or_else(|_| number.clone(), |amount| amount.rounded(2).to_string())
    }

    pub fn amount(&self, number: impl Display) -> String {
        self.sign.iter().fold(Self::digits(number), |digits, sign| format!("{digits} {sign}"))
    }

    /// For a column of [`digits`](Self::digits).
    pub fn heading(&self, name: &str) -> String {
        self.sign.as_ref().map_or_else(|| name.to_owned(), |sign| format!("{name} ({sign})"))
    }
}
