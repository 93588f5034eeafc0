//! From a file to text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::record::{record, with_source};
use crate::{Error, ErrorKind, Result};

/// The largest file that is read: 512 MiB.
pub const MAX_FILE_BYTES: u64 = 512 << 20;

/// Files that are often taken for text, by their first bytes.
const NOT_TEXT: [(&[u8], &str); 6] = [
    (b"\x1F\x8B", "this is a gzip archive; unpack it first"),
    (b"\xFD7zXZ\0", "this is an xz archive; unpack it first"),
    (b"PK\x03\x04", "this is a zip archive or a workbook; unpack it, or give a workbook the ending .xlsx"),
    (b"\xD0\xCF\x11\xE0", "this is an old or locked Office document; save it as .xlsx without a password, or as CSV"),
    (b"\xFF\xFE\0\0", "this is UTF-32 text; save it as UTF-8"),
    (b"\0\0\xFE\xFF", "this is UTF-32 text; save it as UTF-8"),
];

/// Decodes the file and parses its text. Any error names the file.
pub fn read<T>(path: impl AsRef<Path>, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    parse_from(path.as_ref(), &read_text(&path)?, parse)
}

pub(crate) fn parse_from<T>(source: &Path, text: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    with_source(source, || parse(text)).map_err(|error| error.in_file(source))
}

/// The [decoded](decode) text of a file of at most [`MAX_FILE_BYTES`].
pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
    decode(read_bytes(path.as_ref())?).map_err(|error| error.in_file(path))
}

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let refused = |error| Error::io(path, &error);
    let file = File::open(path).map_err(refused)?;
    record(|reading| reading.files.push(path.into()));
    let size = file.metadata().map_err(refused)?.len();
    let mut bytes = Vec::new();
    if size <= MAX_FILE_BYTES {
        bytes.reserve_exact(size as usize + 1);
        // A pipe has no size, so the limit applies to the reading too.
        file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(refused)?;
    }
    if size.max(bytes.len() as u64) > MAX_FILE_BYTES {
        let cause = format!("the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20);
        return Err(Error::new(ErrorKind::TooLarge, cause).in_file(path));
    }
    Ok(bytes)
}

/// The extension of `path` in lower case, or nothing.
pub fn extension(path: impl AsRef<Path>) -> String {
    path.as_ref().extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Text from UTF-8, UTF-16 or Windows-1252, without a byte-order mark and with `\n` ending each line.
pub fn decode(bytes: Vec<u8>) -> Result<String> {
    if let Some((_, cause)) = NOT_TEXT.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(Error::new(ErrorKind::Encoding, *cause));
    }
    let mut text = match Encoding::for_bom(&bytes).or_else(|| Some((unmarked_utf16(&bytes)?, 0))) {
        Some((encoding, mark)) => decode_as(encoding, &bytes[mark..])?,
        None => String::from_utf8(bytes).or_else(|error| decode_legacy(error.as_bytes()))?,
    };
    // A second byte-order mark, and the end-of-file mark of DOS.
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    text.truncate(text.trim_end_matches('\x1A').len());
    if text.as_bytes().contains(&b'\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    Ok(text)
}

/// All our formats are mostly ASCII, so in UTF-16 every other byte is mostly zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = bytes[..bytes.len().min(512)].chunks_exact(2);
    let mostly_zero =
        |i: usize| 2 * units.clone().filter(|unit| unit[i] == 0 && unit[1 - i] != 0).count() > units.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(i, _)| mostly_zero(i)).map(|(_, encoding)| encoding)
}

fn decode_as(encoding: &'static Encoding, bytes: &[u8]) -> Result<String> {
    let (text, damaged) = encoding.decode_without_bom_handling(bytes);
    if damaged {
        let cause = format!("the file is {} text, but these bytes are not; save it again as UTF-8", encoding.name());
        let offset = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
        return Err(Error::new(ErrorKind::Encoding, cause).at_offset(&text, offset));
    }
    Ok(text.into_owned())
}

/// Bytes that are not UTF-8 are Windows-1252, unless that would garble them.
fn decode_legacy(bytes: &[u8]) -> Result<String> {
    let in_sequences: usize = bytes.utf8_chunks().map(|c| c.valid().bytes().filter(|b| !b.is_ascii()).count()).sum();
    let stray: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    if in_sequences > stray {
        return decode_as(UTF_8, bytes);
    }
    let text = decode_as(WINDOWS_1252, bytes)?;
    // No western word has four accented letters in a row; a Cyrillic, Greek or Asian code page gives little else.
    let mut run = 0;
    for (offset, character) in text.char_indices() {
        run = if !character.is_ascii() && character.is_alphabetic() { run + 1 } else { 0 };
        if run == 4 || (!character.is_ascii() && character.is_control()) {
            let cause = "the encoding is not UTF-8, UTF-16 or Windows-1252; save the file as UTF-8";
            return Err(Error::new(ErrorKind::Encoding, cause).at_offset(&text, offset));
        }
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let saved = "name;fee\r\nZürich;5 €\r\n";
        let marked = format!("\u{FEFF}{saved}");
        let mut files = vec![saved.into(), marked.clone().into(), WINDOWS_1252.encode(saved).0.into_owned()];
        files.push(saved.replace('\n', "").into());
        for text in [saved, &marked] {
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        for bytes in files {
            assert_eq!(decode(bytes).unwrap(), "name;fee\nZürich;5 €\n");
        }
    }

    #[test]
    fn what_would_be_garbled_is_refused() {
        let cyrillic = encoding_rs::WINDOWS_1251.encode("a\nМосква").0.into_owned();
        let damaged = ["é\né".as_bytes(), b"\xFF"].concat();
        for bytes in [cyrillic, damaged] {
            let error = decode(bytes).unwrap_err();
            assert_eq!((error.kind(), error.line()), (ErrorKind::Encoding, Some(2)));
        }
        assert!(decode(b"PK\x03\x04".into()).unwrap_err().cause().contains("workbook"));
    }
}
