//! Which files were read, so that a program can refuse to write them.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

thread_local! {
    /// The files of the innermost call of [`record_reads`], if one is running.
    static FILES: RefCell<Option<Vec<PathBuf>>> = const { RefCell::new(None) };
}

/// Runs `read`, and returns with its result each file that it opened on this thread through [`read`](crate::read) or
/// [`read_text`](crate::read_text). Every reader of the problem crates goes through these.
pub fn record_reads<T>(read: impl FnOnce() -> T) -> (T, Vec<PathBuf>) {
    let outer = FILES.replace(Some(Vec::new()));
    let result = read();
    let files = FILES.replace(outer).unwrap_or_default();
    files.iter().for_each(|file| note(file));
    (result, files)
}

pub(crate) fn note(path: &Path) {
    FILES.with_borrow_mut(|files| files.iter_mut().for_each(|files| files.push(path.into())));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read_text;

    #[test]
    fn an_outer_record_has_the_files_of_an_inner_one() {
        let ((_, inner), outer) = record_reads(|| {
            read_text("Cargo.toml").unwrap();
            record_reads(|| read_text("src/lib.rs").unwrap())
        });
        assert_eq!(inner, [Path::new("src/lib.rs")]);
        assert_eq!(outer, ["Cargo.toml", "src/lib.rs"].map(Path::new));
    }
}
