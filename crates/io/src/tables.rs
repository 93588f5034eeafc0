//! Finding tables by name: the files of a folder, or the sheets of a workbook.

use std::path::{Path, PathBuf};

use crate::record::{record_unread, with_source};
use crate::text::{parse_from, read_bytes};
use crate::{Error, ErrorKind, Result, did_you_mean, extension, notice, quoted, read, sheets};

/// Of two files with one name, that with the earlier ending is read.
const ENDINGS: [&str; 4] = ["csv", "tsv", "xlsx", "xlsm"];
/// Tables in forms that are not read.
const OTHER_ENDINGS: [&str; 5] = ["xls", "xlsb", "ods", "numbers", "txt"];

/// Whether the file's ending is that of a table or a workbook.
pub fn is_table(path: impl AsRef<Path>) -> bool {
    ENDINGS.contains(&extension(path).as_str())
}

fn is_workbook(path: &Path) -> bool {
    ENDINGS[2..].contains(&extension(path).as_str())
}

fn sheets_of(path: &Path) -> Result<Vec<(String, String)>> {
    sheets(&read_bytes(path)?).map_err(|error| error.in_file(path))
}

fn sheet_path(path: &Path, sheet: &str) -> PathBuf {
    format!("{}[{sheet}]", path.display()).into()
}

/// As [`read`], and a workbook gives its only sheet, or else the one called `name`.
pub fn read_table<T>(path: impl AsRef<Path>, name: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    let path = path.as_ref();
    if !is_workbook(path) {
        return read(path, parse);
    }
    let mut sheets = sheets_of(path)?;
    let Some(place) = sheets.iter().position(|sheet| sheets.len() == 1 || sheet.0.trim().eq_ignore_ascii_case(name))
    else {
        let cause = format!("the workbook has {} sheets with cells, and none is called {}", sheets.len(), quoted(name));
        return Err(Error::invalid(cause).in_file(path));
    };
    let (sheet, text) = sheets.remove(place);
    with_source(path, || sheets.iter().for_each(|other| notice(format!("the sheet {} is not read", quoted(&other.0)))));
    parse_from(&sheet_path(path, &sheet), &text, parse)
}

/// The tables of one instance, by their names in any letter case.
///
/// A table that is not asked for gets a [notice]. It is an error if its name looks like a slip for one that is missing.
#[derive(Debug)]
pub struct Tables {
    place: PathBuf,
    /// Each with its name, its file or sheet, and its text unless that is still to be read.
    found: Vec<(String, PathBuf, Option<String>)>,
}

impl Tables {
    /// `path` is a folder or a workbook. A file that is called as one of the tables stands for its folder.
    pub fn open(path: impl AsRef<Path>, names: &[&str]) -> Result<Self> {
        let path = path.as_ref();
        let is_named = |name: &str| names.contains(&name.trim().to_lowercase().as_str());
        if path.metadata().map_err(|error| Error::io(path, &error))?.is_dir() {
            return Self::of_folder(path, names);
        }
        let sheets = if is_workbook(path) { sheets_of(path)? } else { Vec::new() };
        if is_named(&stem(path)) && sheets.iter().filter(|sheet| is_named(&sheet.0)).count() < 2 {
            return Self::of_folder(path.parent().filter(|&parent| parent != "").unwrap_or(Path::new(".")), names);
        } else if !is_workbook(path) {
            let cause =
                format!("one table is not a whole instance: give a folder or a workbook with {}", names.join(", "));
            return Err(Error::invalid(cause).in_file(path));
        }
        let (found, strays): (Vec<_>, Vec<_>) = sheets.into_iter().partition(|sheet| is_named(&sheet.0));
        let found = found
            .into_iter()
            .map(|(name, text)| (name.trim().to_lowercase(), sheet_path(path, &name), Some(text)))
            .collect();
        let this = Self { place: path.into(), found };
        for (stray, _) in strays {
            this.refuse_slip(&stray, names).map_err(|error| error.in_file(sheet_path(path, &stray)))?;
            with_source(path, || notice(format!("the sheet {} is not read", quoted(&stray))));
        }
        Ok(this)
    }

    /// Tables that are at hand as text, each with its name.
    pub fn of_texts<'a>(texts: impl IntoIterator<Item = (&'a str, Option<&'a str>)>) -> Self {
        let entry = |(name, text): (&str, Option<&str>)| {
            Some((name.to_owned(), format!("{name}.csv").into(), Some(text?.to_owned())))
        };
        Self { place: PathBuf::new(), found: texts.into_iter().filter_map(entry).collect() }
    }

    /// Tables in files of any name, each with the name that it stands for.
    pub fn of_files<'a>(files: impl IntoIterator<Item = (&'a str, Option<&'a Path>)>) -> Self {
        Self {
            place: PathBuf::new(),
            found: files.into_iter().filter_map(|(name, file)| Some((name.to_owned(), file?.into(), None))).collect(),
        }
    }

    fn of_folder(folder: &Path, names: &[&str]) -> Result<Self> {
        let entries = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut files: Vec<PathBuf> = entries.map_err(|error| Error::io(folder, &error))?;
        let rank = |file: &PathBuf| ENDINGS.iter().chain(&OTHER_ENDINGS).position(|&ending| ending == extension(file));
        // Spreadsheets and file managers leave such files behind.
        files.retain(|file| rank(file).is_some() && !stem(file).starts_with(['.', '~']));
        files.sort_by_cached_key(|file| (rank(file), file.clone()));
        let (mut this, mut strays) = (Self { place: folder.into(), found: Vec::new() }, Vec::new());
        for file in files {
            match this.source(&stem(&file)) {
                Some(first) if extension(first) == extension(&file) => {
                    return Err(Error::new(
                        ErrorKind::Duplicate,
                        format!("the folder has two files of {}", stem(&file)),
                    )
                    .in_file(folder));
                }
                None if names.contains(&stem(&file).as_str()) && is_table(&file) => {
                    this.found.push((stem(&file), file, None))
                }
                None if names.contains(&stem(&file).as_str()) => {
                    return Err(Error::new(ErrorKind::Unsupported, "save this table as .csv or .xlsx").in_file(file));
                }
                _ => strays.push(file),
            }
        }
        for stray in strays.iter().filter(|stray| extension(stray) != "txt" || stem(stray).ends_with(".csv")) {
            this.refuse_slip(stem(stray).trim_end_matches(".csv"), names).map_err(|error| error.in_file(stray))?;
            record_unread(stray);
        }
        Ok(this)
    }

    /// A misspelt table must not count as one that was left out.
    fn refuse_slip(&self, stray: &str, names: &[&str]) -> Result<()> {
        let hint = did_you_mean(stray, names.iter().copied().filter(|name| self.source(name).is_none()));
        if hint.is_empty() { Ok(()) } else { Err(Error::new(ErrorKind::Unknown, format!("unknown table{hint}"))) }
    }

    /// The file or the sheet of a table, for a message.
    pub fn source(&self, name: &str) -> Option<&Path> {
        self.found.iter().find(|table| table.0 == name).map(|table| &*table.1)
    }

    /// Parses a table, if there is one of that name. Any error names its file or sheet.
    pub fn optional<T>(&self, name: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        let parsed = self.found.iter().find(|table| table.0 == name).map(|(_, source, text)| match text {
            Some(text) => parse_from(source, text, parse),
            None => read_table(source, name, parse),
        });
        parsed.transpose()
    }

    /// As [`optional`](Self::optional), for a table that must be there.
    pub fn required<T>(&self, name: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        let missing = if is_workbook(&self.place) {
            format!("the sheet {}", quoted(name))
        } else {
            format!("{name}.csv or {name}.xlsx")
        };
        self.optional(name, parse)?.ok_or_else(|| Error::invalid(format!("{missing} is missing")).in_file(&self.place))
    }
}

fn stem(file: &Path) -> String {
    file.file_stem().unwrap_or_default().to_string_lossy().trim().to_lowercase()
}
