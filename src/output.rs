//! Writes results: files whole or not at all, and text that survives a closed pipe.

use std::fmt::Display;
use std::fs::{self, Permissions};
use std::io::{self, Cursor, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{self, Path, PathBuf};

use image::{ImageFormat, RgbaImage};
use tempfile::NamedTempFile;

use crate::failure::{Failure, Result};

/// Prints a line of the command's result. A reader that has left (`| head`) is no failure.
pub fn say(line: impl Display) -> Result {
    match writeln!(io::stdout(), "{line}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::writing(Path::new("the standard output"), &error))
        }
        _ => Ok(()),
    }
}

/// Makes a folder and its parents, and checks that it takes files.
pub fn make_folder(folder: &Path) -> Result {
    let made = fs::create_dir_all(folder).and_then(|()| NamedTempFile::new_in(folder));
    made.map(drop).map_err(|error| Failure::writing(folder, &error))
}

/// Checks that a file could be written, before long work is spent on its content.
pub fn check_writable(path: &Path) -> Result {
    let checked = match fs::metadata(path) {
        Ok(found) if found.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        Ok(found) if !found.is_file() => Ok(()),
        _ => temporary_beside(path).map(drop),
    };
    checked.map_err(|error| Failure::writing(path, &error))
}

/// Removes an earlier run's file, which would be taken for this one's.
pub fn remove_stale(path: &Path) -> Result {
    match fs::remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => {
            Err(Failure::writing(path, &error))
        }
        _ => Ok(()),
    }
}

/// Checks that writing `output` would not destroy `input`.
pub fn check_distinct(output: &Path, input: &Path) -> Result {
    match (output.canonicalize(), input.canonicalize()) {
        (Ok(written), Ok(read)) if written == read => {
            Err(Failure::new(format!("{} is an input too; choose another name", output.display())))
        }
        _ => Ok(()),
    }
}

fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    // Asked first, because the error from below would name the temporary file.
    fs::metadata(folder)?;
    let usual = Permissions::from_mode(0o666);
    tempfile::Builder::new().prefix(".sinopia").permissions(usual).tempfile_in(folder)
}

/// A plain file that takes its name only once it is whole, so that a failure leaves what was there.
pub struct Draft {
    file: NamedTempFile,
    target: PathBuf,
}

impl Draft {
    pub fn of(path: &Path) -> Result<Self> {
        let target = plain_file(path)?;
        let file = temporary_beside(&target).map_err(|error| Failure::writing(path, &error))?;
        Ok(Self { file, target })
    }

    /// Where to write meanwhile.
    pub fn path(&self) -> &Path {
        self.file.path()
    }

    pub fn keep(self) -> Result {
        let Self { file, target } = self;
        file.persist(&target).map(drop).map_err(|failed| Failure::writing(&target, &failed.error))
    }
}

/// The plain file that `path` means, through any link and from any working folder.
pub fn plain_file(path: &Path) -> Result<PathBuf> {
    check_writable(path)?;
    if is_special(path) {
        return Err(Failure::new(format!("cannot write to {}; name a plain file", path.display())));
    }
    Ok(path.canonicalize().or_else(|_| path::absolute(path))?)
}

fn is_special(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| !found.is_file())
}

/// Replaces a file in one step. A pipe or a device is written into instead.
pub fn write(path: &Path, bytes: &[u8]) -> Result {
    let draft = (!is_special(path)).then(|| Draft::of(path)).transpose()?;
    let written = fs::write(draft.as_ref().map_or(path, Draft::path), bytes);
    written.map_err(|error| Failure::writing(path, &error))?;
    draft.map_or(Ok(()), Draft::keep)
}

/// Writes a picture as a screen shows it: alpha is left out.
pub fn write_png(path: &Path, picture: &RgbaImage) -> Result {
    write(path, &png(picture)?)
}

/// The bytes of that file.
pub fn png(picture: &RgbaImage) -> Result<Vec<u8>> {
    let mut png = Cursor::new(Vec::new());
    let opaque: image::RgbImage = image::buffer::ConvertBuffer::convert(picture);
    opaque.write_to(&mut png, ImageFormat::Png)?;
    Ok(png.into_inner())
}

/// A word as a shell takes it.
pub fn quoted(word: &str) -> String {
    if word.chars().all(|it| it.is_ascii_alphanumeric() || "_-./".contains(it)) {
        return word.into();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}
