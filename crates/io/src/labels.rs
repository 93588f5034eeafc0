//! Names as they are typed into tables.

use std::ops::Deref;

use crate::csv::Cell;
use crate::{Names, Result, Spellings, did_you_mean};

/// A suggestion is sought among at most so many names.
const MOST_COMPARED: usize = 1000;

/// [`Names`] in which letter case and spaces do not count. Each keeps its first spelling.
#[derive(Clone, Debug)]
pub struct Labels {
    names: Names,
    spellings: Spellings,
}

impl Labels {
    /// No names yet. Messages call the named thing `noun`.
    pub fn new(noun: &'static str) -> Self {
        Self { names: Names::new(noun), spellings: Spellings::default() }
    }

    /// The number of a name, which is added if it is new.
    pub fn number(&mut self, name: &str) -> Result<usize> {
        let name = self.spellings.unify(name);
        self.names.get(name).map_or_else(|| self.names.insert(name), Ok)
    }

    /// The [number](Self::number) of the name in a cell.
    pub fn of_cell(&mut self, cell: Cell) -> Result<usize> {
        self.number(cell.name()?).map_err(|error| cell.locate(error))
    }

    /// The number of a name in any spelling, if it is known.
    pub fn get(&self, name: &str) -> Option<usize> {
        self.names.get(self.spellings.get(name)?)
    }

    /// The name in a cell as it was first spelt; an unknown one is an error.
    pub fn known(&self, cell: Cell) -> Result<&str> {
        let number = self.get(cell.name()?).map_or_else(|| self.names.find(cell.text()), Ok);
        Ok(&self.names[number.map_err(|error| cell.locate(error))?])
    }

    /// As [`did_you_mean`], where a new name is no fault in itself: it suggests only a name that `is_missed`, or one for which
    /// `name` looks like a slip of the finger.
    pub fn suggest(&self, name: &str, is_missed: impl Fn(&str) -> bool) -> String {
        did_you_mean(name, self.iter().take(MOST_COMPARED).filter(|other| is_missed(other) || may_be_slip(name, other)))
    }
}

impl Deref for Labels {
    type Target = Names;

    fn deref(&self) -> &Names {
        &self.names
    }
}

/// Names such as `sms` and `mms`, or `zone 1` and `zone 2`, are near and yet both real.
fn may_be_slip(name: &str, other: &str) -> bool {
    let letters = |text: &str| text.to_lowercase().chars().filter(|letter| letter.is_alphabetic()).collect::<Vec<_>>();
    let (name, other) = (letters(name), letters(other));
    let common = |a: &[char], b: &[char]| a.iter().zip(b).take_while(|pair| pair.0 == pair.1).count();
    let reversed = |letters: &[char]| letters.iter().rev().copied().collect::<Vec<_>>();
    let (start, end, longer) =
        (common(&name, &other), common(&reversed(&name), &reversed(&other)), name.len().max(other.len()));
    let is_replaced = name.len() == other.len() && start + end + 1 == longer;
    name != other && longer <= start + end + 2 && start >= 1 && !(is_replaced && (longer <= 4 || end == 0))
}
