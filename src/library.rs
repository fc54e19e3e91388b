//! Unpacks the `libGL` that this executable carries for programs to load.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// Every name that programs load OpenGL by. GLU asks for `libOpenGL.so.0`, for one.
const LINKS: [&str; 5] = ["libGL.so", "libOpenGL.so.0", "libOpenGL.so", "libGLX.so.0", "libGLX.so"];
pub const LIBRARY: &str = "libGL.so.1";

/// How long the library of another build stays in the cache after its last use.
const KEEP: Duration = Duration::from_secs(24 * 60 * 60);

static CARRIED: &[u8] = libgl_embed::library!();

/// Where libraries are unpacked.
pub fn cache() -> PathBuf {
    rtl_gen::tools::cache_directory().join("libgl")
}

/// The folder under `cache` that holds this build's library, unpacked now if need be.
pub fn unpack(cache: &Path) -> io::Result<PathBuf> {
    let folder = cache.join(format!("{:08x}-{}", crc32fast::hash(CARRIED), CARRIED.len()));
    let whole = || fs::read(folder.join(LIBRARY)).is_ok_and(|found| found == CARRIED);
    if !whole() {
        fs::create_dir_all(cache)?;
        let _lock = lock(cache)?;
        if !whole() {
            prune(cache);
            let fresh = tempfile::tempdir_in(cache)?;
            fs::write(fresh.path().join(LIBRARY), CARRIED)?;
            LINKS.iter().try_for_each(|link| symlink(LIBRARY, fresh.path().join(link)))?;
            fs::remove_dir_all(&folder).ok();
            fs::rename(fresh.path(), &folder)?;
        }
    }
    File::open(&folder)?.set_modified(SystemTime::now()).ok();
    Ok(folder)
}

fn lock(cache: &Path) -> io::Result<File> {
    let folder = File::open(cache)?;
    folder.lock().map(|()| folder)
}

/// Removes the libraries that have not been used lately. One that will not go does no harm.
fn prune(cache: &Path) {
    for entry in fs::read_dir(cache).into_iter().flatten().flatten() {
        let used = entry.metadata().and_then(|found| found.modified());
        if used.is_ok_and(|used| used.elapsed().is_ok_and(|age| age > KEEP)) {
            fs::remove_dir_all(entry.path()).ok();
        }
    }
}
