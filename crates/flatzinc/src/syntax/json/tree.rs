//! One item of a JSON file as a tree that borrows its text.

use std::borrow::Cow;
use std::fmt;

use serde::Deserializer;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use tautline_io::{Error, ErrorKind, Result, did_you_mean, quoted};

use crate::poll::Poll;

/// Unlike `serde_json::Value` it keeps repeated keys, and its strings tell where in the file they stand.
pub(super) enum Tree<'a> {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Text(Cow<'a, str>),
    List(Vec<Self>),
    Object(Vec<(Cow<'a, str>, Self)>),
}

impl<'a> Tree<'a> {
    pub fn text(&self) -> Result<&str> {
        if let Self::Text(text) = self { Ok(text) } else { Err(self.unexpected("text in quotes")) }
    }

    pub fn list(&self) -> Result<&[Self]> {
        if let Self::List(items) = self { Ok(items) } else { Err(self.unexpected("a list")) }
    }

    /// The values of an object that has no other keys than these. A misspelt key must not silently change the model.
    pub fn fields<const N: usize>(&self, keys: [&str; N]) -> Result<[Option<&Self>; N]> {
        let Self::Object(entries) = self else { return Err(self.unexpected("an object")) };
        let mut values = [None; N];
        for (key, value) in entries {
            if values[place_of(key, &keys)?].replace(value).is_some() {
                return Err(repeated(key));
            }
        }
        Ok(values)
    }

    /// The first key or string, which marks the tree's place in the file.
    pub fn first_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            Self::Object(entries) => entries.first().map(|(key, _)| &**key),
            _ => None,
        }
    }

    #[cold]
    pub fn unexpected(&self, wanted: &str) -> Error {
        let found = match self {
            Self::Null => "null".to_owned(),
            Self::Bool(truth) => truth.to_string(),
            Self::Int(int) => int.to_string(),
            Self::Float(float) => format!("{float:?}"),
            Self::Text(text) => quoted(text),
            Self::List(items) => format!("a list of {}", items.len()),
            Self::Object(_) => "an object".to_owned(),
        };
        Error::invalid(format!("expected {wanted}, found {found}"))
    }
}

pub(super) fn place_of(key: &str, keys: &[&str]) -> Result<usize> {
    keys.iter().position(|known| *known == key).ok_or_else(|| {
        Error::new(
            ErrorKind::Unknown,
            format!("unknown key {}{}", quoted(key), did_you_mean(key, keys.iter().copied())),
        )
    })
}

pub(super) fn repeated(key: &str) -> Error {
    Error::new(ErrorKind::Duplicate, format!("key {} is given twice", quoted(key)))
}

pub(super) fn missing(key: &str) -> Error {
    Error::invalid(format!("key {} is missing", quoted(key)))
}

/// Reads a [`Tree`].
#[derive(Clone, Copy)]
pub(super) struct TreeSeed<'p> {
    pub poll: &'p Poll,
    /// Without this, lists and objects are passed over and come back empty.
    pub keep: bool,
}

impl<'a> DeserializeSeed<'a> for TreeSeed<'_> {
    type Value = Tree<'a>;

    fn deserialize<D: Deserializer<'a>>(self, deserializer: D) -> Result<Tree<'a>, D::Error> {
        self.poll.step(1).map_err(de::Error::custom)?;
        deserializer.deserialize_any(self)
    }
}

impl<'a> Visitor<'a> for TreeSeed<'_> {
    type Value = Tree<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    fn visit_unit<E>(self) -> Result<Tree<'a>, E> {
        Ok(Tree::Null)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Tree<'a>, E> {
        Ok(Tree::Bool(truth))
    }

    fn visit_i64<E>(self, int: i64) -> Result<Tree<'a>, E> {
        Ok(Tree::Int(int))
    }

    /// Serde gives what needs over 64 bits as a float, and so does this.
    fn visit_u64<E>(self, int: u64) -> Result<Tree<'a>, E> {
        Ok(i64::try_from(int).map_or(Tree::Float(int as f64), Tree::Int))
    }

    fn visit_f64<E>(self, float: f64) -> Result<Tree<'a>, E> {
        Ok(Tree::Float(float))
    }

    fn visit_borrowed_str<E>(self, text: &'a str) -> Result<Tree<'a>, E> {
        Ok(Tree::Text(text.into()))
    }

    fn visit_str<E>(self, text: &str) -> Result<Tree<'a>, E> {
        Ok(Tree::Text(text.to_owned().into()))
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut access: A) -> Result<Tree<'a>, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = access.next_element_seed(self)? {
            items.extend(self.keep.then_some(item));
        }
        Ok(Tree::List(items))
    }

    fn visit_map<A: MapAccess<'a>>(self, mut access: A) -> Result<Tree<'a>, A::Error> {
        let mut entries = Vec::new();
        while let Some((Tree::Text(key), value)) = access.next_entry_seed(self, self)? {
            entries.extend(self.keep.then_some((key, value)));
        }
        Ok(Tree::Object(entries))
    }
}
