//! The names that users give to things.

use std::collections::HashMap;
use std::ops::Index;

use unicode_normalization::UnicodeNormalization;

use crate::{Error, ErrorKind, Result};

/// How many characters of a name a message shows and a suggestion compares.
const SHOWN_CHARACTERS: usize = 60;

/// Distinct names, numbered from 0 in the order given.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Names {
    noun: &'static str,
    names: Vec<String>,
    numbers: HashMap<String, usize>,
}

impl Names {
    /// No names yet. Messages call the named thing `noun`, such as `"cell"`.
    pub fn new(noun: &'static str) -> Self {
        Self { noun, names: Vec::new(), numbers: HashMap::new() }
    }

    /// Numbers a new name; a blank or repeated one is an error.
    pub fn insert(&mut self, name: impl Into<String>) -> Result<usize> {
        let name = name.into();
        if name.trim().is_empty() {
            return Err(Error::invalid(format!("the {} has an empty name", self.noun)));
        }
        if self.numbers.contains_key(&name) {
            return Err(Error::new(ErrorKind::Duplicate, format!("{} {} is given twice", self.noun, quoted(&name))));
        }
        self.numbers.insert(name.clone(), self.names.len());
        self.names.push(name);
        Ok(self.names.len() - 1)
    }

    /// The number of `name`, if it is known.
    pub fn get(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    /// The number of `name`, or an error that suggests the nearest known one.
    pub fn find(&self, name: &str) -> Result<usize> {
        self.get(name).ok_or_else(|| {
            let hint = did_you_mean(name, self.iter());
            Error::new(ErrorKind::Unknown, format!("unknown {} {}{hint}", self.noun, quoted(name)))
        })
    }

    /// The names in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.names.iter().map(String::as_str)
    }

    /// How many names there are.
    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// Whether there is no name.
    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }
}

impl Index<usize> for Names {
    type Output = str;

    fn index(&self, number: usize) -> &str {
        &self.names[number]
    }
}

/// Makes one name of those that differ only in letter case, spaces or the encoding of accents.
#[derive(Clone, Debug, Default)]
pub struct Spellings(HashMap<String, String>);

impl Spellings {
    /// The first spelling of `name` that was seen. If that is another, there is a [notice](crate::notice).
    pub fn unify(&mut self, name: &str) -> &str {
        let first = self.0.entry(Self::key(name)).or_insert_with(|| name.to_owned());
        if first != name {
            crate::notice(format!("{} is taken as {}", quoted(name), quoted(first)));
        }
        first
    }

    /// The first spelling of `name`, if it has been seen.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(&Self::key(name)).map(String::as_str)
    }

    fn key(name: &str) -> String {
        name.nfd()
            .filter(|&letter| !letter.is_whitespace() && !matches!(letter, '\u{200B}' | '\u{FEFF}'))
            .flat_map(char::to_lowercase)
            .collect()
    }
}

/// The user's `text` for a message: in quotes, with control characters escaped, and cut if long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The end of a message, `; did you mean "x"?`, if one of `known` is close to `word`; otherwise nothing.
pub fn did_you_mean<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let fold = |text: &str| text.trim().chars().take(SHOWN_CHARACTERS).flat_map(char::to_lowercase).collect::<String>();
    let word = fold(word);
    let tolerance = (word.chars().count() + 1) / 3;
    known
        .into_iter()
        .map(|candidate| (strsim::osa_distance(&word, &fold(candidate)), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min_by_key(|&(distance, _)| distance)
        .map_or_else(String::new, |(_, nearest)| format!("; did you mean {}?", quoted(nearest)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_distinct_and_near_misses_get_a_suggestion() {
        let mut names = Names::new("zone");
        assert_eq!((names.insert("prime"), names.insert("night")), (Ok(0), Ok(1)));
        assert_eq!(names.insert("prime").unwrap_err().kind(), ErrorKind::Duplicate);
        assert_eq!(names.insert(" ").unwrap_err().kind(), ErrorKind::Invalid);
        assert_eq!(names.find("NIGHT ").unwrap_err().cause(), r#"unknown zone "NIGHT "; did you mean "night"?"#);
        assert_eq!(names.find("day").unwrap_err().cause(), r#"unknown zone "day""#);
    }
}
