//! What the flows that take the Verilog to outside tools have in common.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// Where builds and installed tools are kept: `$SINOPIA_CACHE`, or else the user's cache.
pub fn cache_directory() -> PathBuf {
    let variable = |name| env::var_os(name).filter(|it| !it.is_empty()).map(PathBuf::from);
    let shared = variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
    let path = variable("SINOPIA_CACHE");
    let path = path.unwrap_or_else(|| shared.unwrap_or_else(env::temp_dir).join("sinopia"));
    std::path::absolute(&path).unwrap_or(path)
}

/// Writes each named text into `directory`, which is made if need be. No file is replaced until
/// all have been written.
pub fn write_files(directory: &Path, files: &[(String, String)]) -> io::Result<()> {
    fs::create_dir_all(directory)?;
    let staging = tempfile::tempdir_in(directory)?;
    files.iter().try_for_each(|(name, text)| fs::write(staging.path().join(name), text))?;
    files
        .iter()
        .try_for_each(|(name, _)| fs::rename(staging.path().join(name), directory.join(name)))
}

/// The line of a tool's output that best says why it failed.
pub fn first_error(output: &str) -> &str {
    let is_error = |line: &&str| line.to_lowercase().contains("error");
    let last = || output.lines().rfind(|line| !line.trim().is_empty());
    output.lines().find(is_error).or_else(last).unwrap_or("it gave no reason").trim()
}
