//! Keeps what was slow to build, under a hash of all that went in.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use rtl_gen::tools::cache_directory;
use sha2::{Digest, Sha256};

use super::Error;

/// Each new build removes those that have not been used for so long.
const LIFE: Duration = Duration::from_secs(30 * 24 * 60 * 60);

pub(super) fn in_cache<T>(result: io::Result<T>) -> Result<T, Error> {
    result.map_err(|error| Error::Cache(cache_directory(), error))
}

/// The file `name` that `inputs` determine. If it is missing, `make` makes it in an empty directory
/// while others who want it wait.
pub(super) fn file(
    name: &str,
    inputs: &[&str],
    make: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<PathBuf, Error> {
    let mut hash = Sha256::new();
    for input in inputs {
        hash.update(input.len().to_le_bytes());
        hash.update(input);
    }
    let directory = cache_directory().join("verilator");
    let path = directory.join(format!("{:.24x}-{name}", hash.finalize()));
    if let Ok(file) = File::open(&path) {
        // A cache that can only be read is still of use.
        file.set_modified(SystemTime::now()).ok();
        return Ok(path);
    }
    in_cache(fs::create_dir_all(&directory))?;
    let lock_path = path.with_extension("lock");
    let lock = in_cache(File::create(&lock_path))?;
    in_cache(lock.lock())?;
    if !path.exists() {
        let workshop = in_cache(tempfile::tempdir_in(&directory))?;
        make(workshop.path())?;
        in_cache(fs::rename(workshop.path().join(name), &path))?;
        prune(&directory);
    }
    // Whoever comes later finds the file and needs no lock, so a failure here harms nothing.
    fs::remove_file(lock_path).ok();
    Ok(path)
}

/// Removes the builds that have outlived [`LIFE`], and what interrupted ones left as long ago.
fn prune(directory: &Path) {
    for entry in fs::read_dir(directory).into_iter().flatten().flatten() {
        let age = entry.metadata().and_then(|it| it.modified()).map(|it| it.elapsed());
        if matches!(age, Ok(Ok(age)) if age > LIFE) {
            fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path())).ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_has_long_been_unused_is_removed() {
        let cache = tempfile::tempdir().unwrap();
        let [old, workshop, recent] = ["old", "workshop", "recent"].map(|it| cache.path().join(it));
        fs::create_dir(&workshop).unwrap();
        for path in [&old, &workshop.join("part"), &recent] {
            fs::write(path, "").unwrap();
        }
        for (path, age) in [(&old, 2 * LIFE), (&workshop, 2 * LIFE), (&recent, LIFE / 2)] {
            File::open(path).unwrap().set_modified(SystemTime::now() - age).unwrap();
        }
        prune(cache.path());
        assert_eq!([old, workshop, recent].map(|it| it.exists()), [false, false, true]);
    }
}
