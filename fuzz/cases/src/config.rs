//! Configuration files. An input is a file.

use isa::Config;

use crate::assert_one_line;

/// Accepted means that it gave a configuration.
pub fn run(input: &[u8]) -> bool {
    let read = Config::from_saved(input);
    // Zeros would make the file another encoding's.
    if let Some(text) = str::from_utf8(input).ok().filter(|text| !text.contains('\0')) {
        let marked = format!("\u{feff}{text}");
        let wide: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(Config::from_saved(&wide), read, "the same text in UTF-16");
    }
    match &read {
        Ok(config) => {
            assert_eq!(config.validate(), Ok(()));
            assert_eq!(Config::from_toml(&config.to_toml()), read);
        }
        Err(error) => {
            assert_one_line(error);
            assert!(error.to_string().starts_with("line "), "{error}");
        }
    }
    read.is_ok()
}
