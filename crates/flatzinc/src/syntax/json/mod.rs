//! FlatZinc's JSON form. Its sections are streamed, so that only one item at a time is held as a tree.

mod items;
mod tree;

use std::fmt;

use serde::Deserializer;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use tautline_io::{Error, ErrorKind, Result};

use self::tree::{Tree, TreeSeed, missing, place_of, repeated};
use super::Instance;
use super::builder::Builder;
use crate::poll::Poll;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Version,
    Variables,
    Arrays,
    Constraints,
    Output,
    Solve,
}

const KEYS: [&str; 6] = ["version", "variables", "arrays", "constraints", "output", "solve"];
const SECTIONS: [Section; 6] =
    [Section::Version, Section::Variables, Section::Arrays, Section::Constraints, Section::Output, Section::Solve];

impl Section {
    fn key(self) -> &'static str {
        KEYS[self as usize]
    }

    /// The section that declares the last of the names that this one uses.
    fn needs(self) -> Option<Self> {
        match self {
            Self::Version | Self::Variables => None,
            Self::Arrays => Some(Self::Variables),
            Self::Constraints | Self::Output | Self::Solve => Some(Self::Arrays),
        }
    }
}

/// Whether the text is a JSON object. The text form can begin with a brace too, but only with that of a set of numbers.
pub(super) fn is_json(text: &str) -> bool {
    let Some(rest) = text.trim_start().strip_prefix('{').map(str::trim_start) else { return false };
    match rest.strip_prefix('}') {
        Some(after) => after.trim_start().is_empty(),
        None => !rest.starts_with(|first: char| first.is_ascii_digit() || matches!(first, '-' | '%' | '/')),
    }
}

pub(super) fn parse(text: &str, poll: &Poll) -> Result<Instance> {
    let builder = Builder::new(poll);
    let mut reader = Reader { text, poll, builder, done: [false; 6], offset: 0, line: 1, fault: None };
    let read = reader.model();
    reader.builder.finish(read)
}

struct Reader<'a> {
    text: &'a str,
    poll: &'a Poll,
    builder: Builder<'a>,
    /// By section.
    done: [bool; 6],
    /// Where the item at hand begins.
    offset: usize,
    line: usize,
    /// Serde's errors carry only a message, so the typed one waits here.
    fault: Option<Error>,
}

impl Reader<'_> {
    /// JSON's keys have no order. A section that comes before the names that it uses waits for the next pass, so there are
    /// at most three, and one in MiniZinc's order.
    fn model(&mut self) -> Result<()> {
        while self.done.contains(&false) {
            let mut json = serde_json::Deserializer::from_str(self.text);
            let read = json.deserialize_map(&mut *self).and_then(|()| json.end());
            read.map_err(|error| self.fault.take().unwrap_or_else(|| self.explain(&error)))?;
        }
        Ok(())
    }

    /// Moves to where a string stands in the text. One with escapes is a copy, and leaves the place as it is.
    fn move_to(&mut self, string: Option<&str>) {
        let offset = string.and_then(|string| string.as_ptr().addr().checked_sub(self.text.as_ptr().addr() + 1));
        if let Some(offset) = offset.filter(|&offset| offset < self.text.len()) {
            if offset < self.offset {
                (self.offset, self.line) = (0, 1);
            }
            self.line += self.text.as_bytes()[self.offset..offset].iter().filter(|&&byte| byte == b'\n').count();
            self.offset = offset;
        }
    }

    fn fail<E: de::Error>(&mut self, error: Error) -> E {
        self.fault = Some(if self.poll.is_stopped() { error } else { error.at_offset(self.text, self.offset) });
        E::custom("see the reader's fault")
    }

    fn explain(&self, error: &serde_json::Error) -> Error {
        let message = error.to_string();
        let message = message.rsplit_once(" at line ").map_or(&*message, |(message, _)| message);
        let explained = if message == "recursion limit exceeded" {
            Error::new(ErrorKind::TooLarge, "values nest deeper than the limit of 128")
        } else if error.is_data() {
            Error::invalid(message)
        } else {
            Error::new(ErrorKind::Syntax, format!("not valid JSON: {}", message.replace("EOF", "the file ends")))
        };
        explained.at(error.line(), error.column().max(1))
    }
}

/// One pass over the file.
impl<'a> Visitor<'a> for &mut Reader<'a> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut access: A) -> Result<(), A::Error> {
        let (mut seen, skip) = ([false; 6], TreeSeed { poll: self.poll, keep: false });
        while let Some(Tree::Text(key)) = access.next_key_seed(skip)? {
            self.move_to(Some(&key));
            let place = place_of(&key, &KEYS).map_err(|error| self.fail(error))?;
            if std::mem::replace(&mut seen[place], true) {
                return Err(self.fail(repeated(&key)));
            }
            let section = SECTIONS[place];
            if self.done[place] || section.needs().is_some_and(|needed| !self.done[needed as usize]) {
                access.next_value_seed(skip)?;
            } else {
                access.next_value_seed(SectionSeed { reader: self, section })?;
                self.done[place] = true;
            }
        }
        for section in SECTIONS.into_iter().filter(|&section| !seen[section as usize]) {
            if matches!(section, Section::Variables | Section::Constraints | Section::Solve) {
                self.offset = 0;
                return Err(self.fail(missing(section.key())));
            }
            self.done[section as usize] = section.needs().is_none_or(|needed| self.done[needed as usize]);
        }
        Ok(())
    }
}

struct SectionSeed<'r, 'a> {
    reader: &'r mut Reader<'a>,
    section: Section,
}

impl<'a> DeserializeSeed<'a> for SectionSeed<'_, 'a> {
    type Value = ();

    fn deserialize<D: Deserializer<'a>>(self, deserializer: D) -> Result<(), D::Error> {
        let read = match self.section {
            Section::Variables | Section::Arrays => return deserializer.deserialize_map(self),
            Section::Constraints | Section::Output => return deserializer.deserialize_seq(self),
            Section::Version => items::version,
            Section::Solve => items::solve,
        };
        let Self { reader, section } = self;
        let tree = TreeSeed { poll: reader.poll, keep: true }.deserialize(deserializer)?;
        read(&mut reader.builder, &tree, reader.line).map_err(|error| reader.fail(error.at_path(section.key())))
    }
}

impl<'a> Visitor<'a> for SectionSeed<'_, 'a> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shape = if matches!(self.section, Section::Variables | Section::Arrays) { "an object" } else { "a list" };
        write!(f, "{shape} for \"{}\"", self.section.key())
    }

    fn visit_map<A: MapAccess<'a>>(self, mut access: A) -> Result<(), A::Error> {
        let Self { reader, section } = self;
        let read = if section == Section::Variables { items::variable } else { items::array };
        let seed = TreeSeed { poll: reader.poll, keep: true };
        while let Some((Tree::Text(name), tree)) = access.next_entry_seed(seed, seed)? {
            reader.move_to(Some(&name));
            read(&mut reader.builder, &tree, reader.line)
                .and_then(|value| reader.builder.define(name.clone(), value))
                .map_err(|error| reader.fail(error.at_path(format!("{}.{}", section.key(), name.escape_debug()))))?;
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut access: A) -> Result<(), A::Error> {
        let Self { reader, section } = self;
        let read = if section == Section::Constraints { items::constraint } else { items::output };
        if section == Section::Constraints {
            reader.builder.instance.first_listed = Some(reader.builder.instance.constraints.len());
        }
        let mut index = 0;
        while let Some(tree) = access.next_element_seed(TreeSeed { poll: reader.poll, keep: true })? {
            reader.move_to(tree.first_text());
            read(&mut reader.builder, &tree, reader.line)
                .map_err(|error| reader.fail(error.at_path(format!("{}[{index}]", section.key()))))?;
            index += 1;
        }
        Ok(())
    }
}
