//! Files that are checked before the work and replaced in one step after it.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::Result;

/// A file that could be written when it was checked.
pub struct Destination {
    /// As the user gave it.
    given: PathBuf,
    /// With links followed, so that the file is replaced and not the link.
    target: PathBuf,
    /// A device or a pipe, which is written to and never replaced.
    is_stream: bool,
}

impl Destination {
    /// Checks `path` and leaves it as it is.
    pub fn check(path: &Path) -> Result<Self> {
        Self::probe(path).map_err(|error| refusal(path, &error))
    }

    fn probe(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path)
            .map(Some)
            .or_else(|e| if e.kind() == ErrorKind::NotFound { Ok(None) } else { Err(e) })?;
        let names_folder = path.as_os_str().to_string_lossy().ends_with(std::path::is_separator);
        let target = match (&existing, path.file_name()) {
            (Some(file), _) if file.is_file() => {
                File::options().append(true).open(path)?;
                path.canonicalize()?
            }
            (Some(file), _) if !file.is_dir() => {
                return Ok(Self { given: path.into(), target: path.into(), is_stream: true });
            }
            (None, Some(name)) if !names_folder => {
                Path::new(".").join(path).with_file_name("").canonicalize()?.join(name)
            }
            _ => return Err(ErrorKind::IsADirectory.into()),
        };
        let destination = Self { given: path.into(), target, is_stream: false };
        File::create_new(destination.draft())?;
        fs::remove_file(destination.draft())?;
        Ok(destination)
    }

    /// Refuses to replace any of `others`, which the message calls `role`.
    pub fn spare(&self, others: &[impl AsRef<Path>], role: &str) -> Result<()> {
        match others.iter().map(AsRef::as_ref).find(|other| !self.is_stream && is_same_file(other, &self.target)) {
            Some(other) => {
                Err(format!("{}: this file is also {role} {}", self.given.display(), other.display()).into())
            }
            None => Ok(()),
        }
    }

    pub fn target(&self) -> &Path {
        &self.target
    }

    /// Whether it is a device or a pipe, which keeps nothing.
    pub fn is_stream(&self) -> bool {
        self.is_stream
    }

    /// Afterwards the file has either all of `text` or all that it had before.
    pub fn write(&self, text: &str) -> Result<()> {
        let written = if self.is_stream { fs::write(&self.target, text) } else { self.replace(text) };
        written.map_err(|error| refusal(&self.given, &error))
    }

    fn replace(&self, text: &str) -> io::Result<()> {
        let mut file = File::create_new(self.draft())?;
        let mut fill = || {
            if let Ok(old) = fs::metadata(&self.target) {
                file.set_permissions(old.permissions())?;
            }
            file.write_all(text.as_bytes())?;
            file.sync_all()
        };
        fill()
            .and_then(|()| fs::rename(self.draft(), &self.target))
            .inspect_err(|_| drop(fs::remove_file(self.draft())))
    }

    fn draft(&self) -> PathBuf {
        self.target.with_file_name(format!(".tautline-{}.part", std::process::id()))
    }
}

/// `target` has no links left in it, and need not exist.
fn is_same_file(other: &Path, target: &Path) -> bool {
    #[cfg(unix)]
    if let (Ok(other), Ok(target)) = (fs::metadata(other), fs::metadata(target)) {
        use std::os::unix::fs::MetadataExt;
        return (other.dev(), other.ino()) == (target.dev(), target.ino());
    }
    other.canonicalize().as_deref().unwrap_or(other) == target
}

fn refusal(path: &Path, error: &io::Error) -> Box<dyn std::error::Error> {
    format!("cannot write {}: {error}", path.display()).into()
}
