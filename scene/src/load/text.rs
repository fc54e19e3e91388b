//! Text as editors save it.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Latin-1. Lines
/// that end in CR LF or CR come to end in LF.
///
/// ```
/// use sinopia_scene::load::decode_text;
///
/// assert_eq!(decode_text(b"caf\xe9\r\n"), "café\n");
/// assert_eq!(decode_text(b"\xff\xfec\0a\0f\0\xe9\0"), "café");
/// ```
pub fn decode_text(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [1..=0x7f, 0, 1..=0x7f, 0, ..] => (UTF_16LE, 0),
        [0, 1..=0x7f, 0, 1..=0x7f, ..] => (UTF_16BE, 0),
        _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    });
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text }
}
