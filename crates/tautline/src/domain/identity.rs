//! `==` and `!=` on variables compare the handles, as maps need, and give a `bool`. So `model.add(x != y)` compiles, and
//! would post `true`. The last comparison is therefore noted, and a `bool` that turns into a constraint is checked
//! against it.

use std::cell::Cell;
use std::panic::Location;

use super::{BoolVar, IntVar, Lit};

/// An argument starts at most this many lines after the name of its method.
const LONGEST_CALL: u32 = 10;

type Place = &'static Location<'static>;

#[derive(Clone, Copy)]
struct Comparison {
    place: Place,
    result: bool,
    /// The result is also true of the values: the handles are the same, or both are constants.
    is_decisive: bool,
}

thread_local! {
    static LAST: Cell<Option<Comparison>> = const { Cell::new(None) };
    /// The last call whose `bool` came from no comparison. In a loop, one that follows the call is not its argument.
    static CLEARED: Cell<Option<Place>> = const { Cell::new(None) };
}

#[inline]
#[track_caller]
fn note(result: bool, is_decisive: bool) -> bool {
    LAST.set(Some(Comparison { place: Location::caller(), result, is_decisive }));
    result
}

/// Starts afresh, when a call on a model ends.
pub(crate) fn forget_comparison() {
    LAST.set(None);
}

/// The literal that always or never holds. `x == y` and `x != y` on variables give a `bool` too, which says nothing of
/// their values; among the arguments of a call that takes a literal or a constraint, they are an error.
impl From<bool> for Lit {
    #[track_caller]
    fn from(value: bool) -> Self {
        let call = Location::caller();
        let is_argument = |Comparison { place, .. }: &Comparison| {
            let follows = place.file() == call.file()
                && (call.line(), call.column()) < (place.line(), place.column())
                && place.line() <= call.line() + LONGEST_CALL;
            CLEARED.get() != Some(call) && (follows || is_through_references(place))
        };
        match LAST.get().filter(is_argument) {
            Some(last) if last.result == value && !last.is_decisive => {
                return Self::constant(value).owned_by(IntVar::COMPARED);
            }
            Some(_) => {}
            None => CLEARED.set(Some(call)),
        }
        Self::constant(value)
    }
}

/// References are compared by the standard library, which hides the caller's place behind its own.
#[allow(clippy::op_ref)]
fn is_through_references(place: Place) -> bool {
    let (last, x, y) = (LAST.get(), BoolVar::TRUE, BoolVar::of(IntVar::plain(1, 0)));
    let places = [(&x == &y, LAST.get()), (&x != &y, LAST.get())];
    LAST.set(last);
    places.iter().any(|(_, noted)| noted.is_some_and(|noted| noted.place == place))
}

macro_rules! identities {
    ($($type:ty),*) => {$(
        /// Whether the two are the same handle, as a map needs to know. For a constraint use the methods `eq` and `ne` of
        /// [`IntVar`], or `iff` and `xor` of [`BoolVar`]; the operators among the arguments of
        /// [`Model::add`](crate::Model::add) are an error.
        impl PartialEq for $type {
            #[inline]
            #[track_caller]
            fn eq(&self, other: &Self) -> bool {
                let same = self.key() == other.key();
                note(same, same || self.key().0 | other.key().0 < 2)
            }

            #[inline]
            #[track_caller]
            #[allow(clippy::partialeq_ne_impl)]
            fn ne(&self, other: &Self) -> bool {
                let same = self.key() == other.key();
                note(!same, same || self.key().0 | other.key().0 < 2)
            }
        }

        impl Eq for $type {}

        impl std::hash::Hash for $type {
            #[inline]
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.key().hash(state);
            }
        }
    )*};
}

identities!(IntVar, BoolVar);
