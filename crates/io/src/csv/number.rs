//! Numbers as spreadsheets print them.

use crate::{Decimal, Result};

const MARKS: [char; 2] = ['.', ','];
/// Separators that can only group thousands.
const SPACERS: [char; 6] = [' ', '\u{A0}', '\u{202F}', '\u{2009}', '\'', '’'];
const CURRENCIES: [&str; 32] = [
    "US$", "R$", "$", "€", "£", "¥", "￥", "₹", "₽", "₩", "₺", "₪", "zł", "Kč", "kr.", "kr", "Fr.", "EUR", "USD",
    "GBP", "CHF", "JPY", "CNY", "INR", "PLN", "CZK", "SEK", "NOK", "DKK", "CAD", "AUD", "BRL",
];

pub(super) fn currency_of(text: &str) -> Option<&'static str> {
    let text = if text.eq_ignore_ascii_case("euro") { "EUR" } else { text };
    CURRENCIES.into_iter().find(|sign| sign.eq_ignore_ascii_case(text))
}

/// Whether two signs may be those of one currency.
pub(super) fn are_alike(a: &str, b: &str) -> bool {
    const ALIKE: &str = "€ EUR,$ US$ USD,$ CAD,$ AUD,£ GBP,¥ ￥ JPY,¥ ￥ CNY,₹ INR,zł PLN,Kč CZK,Fr. CHF,R$ BRL,kr kr. SEK,kr kr. NOK,kr kr. DKK";
    a == b || ALIKE.split(',').any(|signs| [a, b].iter().all(|own| signs.split(' ').any(|sign| sign == *own)))
}

pub(super) fn other_mark(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

/// A number split into its parts, which is well formed under at least one decimal mark.
pub(super) struct Written<'a> {
    negative: bool,
    pub currency: Option<&'static str>,
    digits: &'a str,
    /// With its `e`, or empty.
    exponent: &'a str,
}

impl<'a> Written<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let unsigned = |text: &'a str| text.strip_prefix(['-', '−']).map_or((false, text), |rest| (true, rest));
        let (minus_first, text) = unsigned(text.trim().strip_prefix('+').unwrap_or(text.trim()));
        let priced =
            CURRENCIES.iter().find_map(|&sign| Some((sign, text.strip_prefix(sign).or(text.strip_suffix(sign))?)));
        let (minus_second, text) = unsigned(priced.map_or(text, |(_, rest)| rest).trim());
        let (digits, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
        let written =
            Self { negative: minus_first || minus_second, currency: priced.map(|(sign, _)| sign), digits, exponent };
        let well_formed = !(minus_first && minus_second)
            && (exponent.is_empty() || exponent[1..].parse::<i32>().is_ok())
            && MARKS.iter().any(|&mark| written.fits(mark));
        well_formed.then_some(written)
    }

    /// Whether the digits are a number when `mark` is the decimal mark.
    fn fits(&self, mark: char) -> bool {
        let all_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let (whole, fraction) = self.digits.split_once(mark).unwrap_or((self.digits, ""));
        let Some(separator) = whole.chars().find(|character| !character.is_ascii_digit()) else {
            return all_digits(fraction) && whole.len() + fraction.len() > 0;
        };
        let groups: Vec<&str> = whole.split(separator).collect();
        let [first, middle @ .., last] = groups.as_slice() else { return false };
        // India groups by two above the first thousand.
        let regular = |size| first.len() <= size && middle.iter().all(|group| group.len() == size);
        (separator == other_mark(mark) || SPACERS.contains(&separator))
            && self.exponent.is_empty()
            && all_digits(fraction)
            && groups.iter().all(|group| all_digits(group))
            && first.starts_with(|digit| digit != '0')
            && last.len() == 3
            && (regular(3) || regular(2))
    }

    /// The decimal mark, if only one makes this a number.
    pub fn decimal_mark(&self) -> Option<char> {
        MARKS.into_iter().find(|&mark| !self.fits(other_mark(mark)))
    }

    /// The mark in a number such as `1,250`, which reads both ways.
    pub fn doubtful_mark(&self) -> Option<char> {
        MARKS.into_iter().find(|&mark| self.digits.contains(mark) && self.decimal_mark().is_none())
    }

    pub fn value(&self, decimal_mark: Option<char>) -> Result<Decimal> {
        let plain = |character| match character {
            '0'..='9' => Some(character),
            _ => (Some(character) == decimal_mark).then_some('.'),
        };
        let digits: String = self.digits.chars().filter_map(plain).collect();
        format!("{}0{digits}{}", if self.negative { "-" } else { "" }, self.exponent).parse()
    }
}

/// What the numbers among some cells show about how they were printed.
#[derive(Clone, Debug, Default)]
pub(super) struct Habits {
    decimal_point: bool,
    decimal_comma: bool,
    other_endings: bool,
    pub currency: Option<&'static str>,
}

impl Habits {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let mut habits = Self::default();
        for number in cells.filter_map(Written::parse) {
            let mark = number.decimal_mark();
            habits.decimal_point |= mark == Some('.');
            habits.decimal_comma |= mark == Some(',');
            habits.other_endings |= !number.digits.ends_with(".000") && !number.digits.ends_with(",000");
            habits.currency = habits.currency.or(number.currency);
        }
        habits
    }

    pub fn shows_a_mark(&self) -> bool {
        self.decimal_point || self.decimal_comma
    }

    /// The decimal mark, if all agree on one.
    pub fn decimal_mark(&self) -> Option<char> {
        (self.decimal_point != self.decimal_comma).then_some(if self.decimal_point { '.' } else { ',' })
    }

    pub fn all_end_in_three_zeros(&self) -> bool {
        !self.other_endings
    }
}
