//! Writes results: files whole or not at all, and text that survives a closed pipe.

use std::fmt::Display;
use std::fs::{self, Permissions};
use std::io::{self, Cursor, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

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

/// Replaces a file in one step, so that a failure leaves what was there.
pub fn write(path: &Path, bytes: &[u8]) -> Result {
    let replace = || {
        // Write through a link, and into a pipe or a device, instead of replacing it.
        if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
            return fs::write(path, bytes);
        }
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let mut file = temporary_beside(&target)?;
        file.write_all(bytes)?;
        file.persist(target).map(drop).map_err(|failed| failed.error)
    };
    replace().map_err(|error| Failure::writing(path, &error))
}

/// Writes a picture as a screen shows it: alpha is left out.
pub fn write_png(path: &Path, picture: &RgbaImage) -> Result {
    let mut png = Cursor::new(Vec::new());
    let opaque: image::RgbImage = image::buffer::ConvertBuffer::convert(picture);
    opaque.write_to(&mut png, ImageFormat::Png)?;
    write(path, png.get_ref())
}
