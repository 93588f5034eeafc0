//! What a heading says beside its name.

use super::number::currency_of;
use crate::{Error, ErrorKind, Result, did_you_mean, notice, quoted};

/// Words of a unit that multiply the numbers under it, or make them those of another period.
const SCALES: &str = "k 000 000s 1000 1000s 100 10 tsd thousand thousands teur keur kusd m mn mio million millions bn c ct cts cent cents p pence rp \
    % ‰ percent year yr years yearly annual annum quarter week day";
/// Columns that tables often have, and that are no slip for a like word.
const COMMON: [&str; 12] =
    ["day", "date", "time", "note", "notes", "remark", "remarks", "comment", "comments", "description", "id", "type"];

pub(super) fn fold(heading: &str) -> String {
    heading.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub(super) fn words(text: &str) -> impl Iterator<Item = String> + Clone {
    text.split(|character: char| !character.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase)
}

/// A heading without its unit, and that unit, as in `fee (EUR)`, `fee [EUR]`, `fee in EUR`, `fee EUR` or `rate per minute`.
pub fn split_unit(heading: &str) -> Option<(&str, &str)> {
    let bracketed = heading.strip_suffix([')', ']']).and_then(|rest| rest.split_once(['(', '[']));
    let worded = || {
        [" in ", " per ", "/", ", "]
            .iter()
            .filter_map(|word| heading.split_once(word))
            .min_by_key(|parts| parts.0.len())
    };
    let priced = || heading.rsplit_once([' ', '_']).filter(|parts| currency_of(parts.1).is_some());
    bracketed
        .or_else(worded)
        .or_else(priced)
        .map(|(name, unit)| (name.trim(), unit.trim()))
        .filter(|parts| !parts.0.is_empty())
}

/// Reads a heading such as `rate sms`, `Rate: SMS` or `sms rate`: the place of its keyword, and the name beside that. A word that
/// is nearly a keyword is an error.
pub fn split_keyword<'a>(heading: &'a str, keywords: &[&str]) -> Result<Option<(usize, &'a str)>> {
    let is_gap = |letter: char| letter.is_whitespace() || ":_".contains(letter);
    let plain = split_unit(heading).map_or(heading, |parts| parts.0);
    let from_end = |text| str::rsplit_once(text, is_gap).map(|(name, word)| (word, name));
    let found = [heading.split_once(is_gap), from_end(heading), from_end(plain)].into_iter().flatten().find_map(
        |(word, name)| {
            Some((keywords.iter().position(|keyword| keyword.eq_ignore_ascii_case(word))?, name.trim_matches(is_gap)))
        },
    );
    if found.is_some() || !heading.contains(is_gap) {
        return Ok(found);
    }
    let words =
        heading.split(is_gap).filter(|word| word.len() > 3 && !["date", "note"].contains(&&*word.to_lowercase()));
    let hint = words.map(|word| did_you_mean(word, keywords.iter().copied())).find(|hint| !hint.is_empty());
    hint.map_or(Ok(None), |hint| {
        Err(Error::new(ErrorKind::Unknown, format!("unknown column {}{hint}", quoted(heading))))
    })
}

/// Whether a unit changes what the numbers mean, as `000s`, `cents` and `per year` do.
pub fn is_scale(unit: &str) -> bool {
    let marks = unit.chars().filter(|mark| "%‰".contains(*mark)).map(String::from);
    words(unit).chain(marks).any(|word| SCALES.split(' ').any(|scale| scale == word))
}

/// Returns the currency that the unit names, if any.
pub(super) fn accept_unit(heading: &str, unit: &str) -> Result<Option<&'static str>> {
    if is_scale(unit) {
        let cause = format!(
            "the unit of the column {} would change its numbers; convert them, or drop the unit if it is the same throughout",
            quoted(heading)
        );
        return Err(Error::new(ErrorKind::Ambiguous, cause));
    }
    if currency_of(unit).is_none() {
        notice(format!("the numbers under {} are taken as they stand: no unit is converted", quoted(heading)));
    }
    Ok(unit.split([' ', '/']).find_map(currency_of))
}

/// Refuses a heading that is near one of the `absent` columns, or has its name as a word.
pub(super) fn refuse_slip<'a>(heading: &str, absent: impl Iterator<Item = &'a str> + Clone) -> Result<()> {
    let name = split_unit(heading).map_or(heading, |parts| parts.0);
    if COMMON.contains(&fold(name).as_str()) {
        return Ok(());
    }
    let parts = std::iter::once(name.to_owned()).chain(words(heading).filter(|word| !COMMON.contains(&word.as_str())));
    let is_near = |part: &str, hint: &String| {
        !hint.is_empty() && (part == name || part.len() > 3 || *hint == format!("; did you mean {}?", quoted(part)))
    };
    let longer = |part: &str| {
        absent
            .clone()
            .find(|&own| own.len() >= 3 && part.starts_with(own))
            .map(|own| format!("; did you mean {}?", quoted(own)))
    };
    let hint = |part: String| {
        Some(did_you_mean(&part, absent.clone()))
            .filter(|hint| is_near(&part, hint))
            .or_else(|| longer(&part.to_lowercase()))
    };
    parts
        .filter_map(hint)
        .next()
        .map_or(Ok(()), |hint| Err(Error::new(ErrorKind::Unknown, format!("unknown column {}{hint}", quoted(heading)))))
}
