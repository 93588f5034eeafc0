//! From a file to its text, within the limits.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use tautline_io::{Error, ErrorKind, MAX_FILE_BYTES, Result, decode};

use crate::poll::Poll;

/// The bytes that are read between two polls.
const BLOCK: u64 = 1 << 20;

pub(super) fn read_text(path: &Path, poll: &Poll) -> Result<String> {
    let refused = |error| Error::io(path, &error);
    let file = File::open(path).map_err(refused)?;
    let size = file.metadata().map_err(refused)?.len();
    check_size(size)?;
    let mut bytes = Vec::with_capacity(size as usize + 1);
    while let count @ 1.. = (&file).take(BLOCK).read_to_end(&mut bytes).map_err(refused)? {
        // A pipe has no size to check beforehand.
        check_size(bytes.len() as u64)?;
        poll.step(count)?;
    }
    decode(bytes)
}

fn check_size(bytes: u64) -> Result<()> {
    if bytes > MAX_FILE_BYTES {
        let cause = format!("the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20);
        return Err(Error::new(ErrorKind::TooLarge, cause));
    }
    Ok(())
}
