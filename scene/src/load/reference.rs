//! Finds the files that a file names, as they were spelled on another computer.

use std::fs;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode_str;
use unicode_normalization::UnicodeNormalization;

use super::decode_text;

/// The regular file that `reference` means in the file `from`, or why there is none.
///
/// It is tried as written and without its percent escapes; in each case whole, and then beside
/// `from` without more and more of its folders, since exporters write their own computer's paths.
pub(super) fn find(from: &Path, reference: &str) -> Result<PathBuf, String> {
    let written = reference.trim().replace('\\', "/");
    let path = match written.split_once(':') {
        Some((scheme, path)) if scheme.eq_ignore_ascii_case("file") => path,
        Some((scheme, rest)) if scheme.len() > 1 && (rest.starts_with("//") || scheme == "urn") => {
            return Err(format!("{reference} is a URL, and those are never fetched"));
        }
        _ => &written,
    };
    let unescaped: Vec<u8> = percent_decode_str(path).collect();
    let folder = from.parent().unwrap_or(Path::new(""));
    let found = [path, &decode_text(&unescaped)].into_iter().find_map(|path| {
        let parts: Vec<&str> = path.split('/').filter(|part| !part.is_empty()).collect();
        let absolute = path.starts_with('/').then(|| follow(Path::new("/"), &parts)).flatten();
        absolute.or_else(|| (0..parts.len()).find_map(|skip| follow(folder, &parts[skip..])))
    });
    found.ok_or_else(|| format!("cannot find {reference}"))
}

/// Walks down from a folder, in whatever letter case each part has there.
fn follow(folder: &Path, parts: &[&str]) -> Option<PathBuf> {
    let path = parts.iter().try_fold(folder.to_path_buf(), |folder, part| {
        let exact = folder.join(part);
        if exact.exists() {
            return Some(exact);
        }
        let wanted = folded(part);
        let names = fs::read_dir(folder.join(".")).ok()?.flatten().map(|entry| entry.file_name());
        let alike = names.filter(|name| folded(&decode_text(name.as_encoded_bytes())) == wanted);
        Some(folder.join(alike.min()?))
    })?;
    path.is_file().then_some(path)
}

/// A name without what Windows and macOS ignore: its letter case, and how its accents are encoded.
fn folded(name: &str) -> String {
    name.to_lowercase().nfd().collect()
}

/// The bytes of a `data:` URI, if that is what `reference` is.
pub(super) fn embedded(reference: &str) -> Option<Result<Vec<u8>, String>> {
    const BASE64: GeneralPurpose = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
    );
    let (kind, data) = reference.strip_prefix("data:")?.split_once(',')?;
    let mut bytes: Vec<u8> = percent_decode_str(data).collect();
    if !kind.ends_with(";base64") {
        return Some(Ok(bytes));
    }
    bytes.retain(|byte| !byte.is_ascii_whitespace());
    Some(BASE64.decode(bytes).map_err(|error| format!("a data URI is not base64: {error}")))
}
