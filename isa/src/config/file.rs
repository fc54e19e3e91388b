//! Configuration files: TOML, with a version, a preset to start from, and parameters.

use super::{Config, ConfigError};
use std::collections::BTreeMap;
use std::path::Path;
use toml::{Spanned, Value};

/// The newest version of the file format.
pub const FILE_VERSION: i64 = 1;

/// Far more than any configuration needs; it keeps a wrong path from being read whole.
const MAX_FILE_BYTES: u64 = 1 << 20;

impl Config {
    /// The preset of this name, or else the file at this path.
    pub fn load(name_or_path: &str) -> Result<Self, ConfigError> {
        let path = Path::new(name_or_path);
        let is_path = path.exists() || path.extension().is_some() || name_or_path.contains('/');
        match Self::preset(name_or_path) {
            Ok(preset) => Ok(preset),
            Err(_) if is_path => read(path)
                .and_then(|bytes| Self::from_saved(&bytes))
                .map_err(|error| ConfigError(format!("{name_or_path}: {error}"))),
            Err(error) => Err(ConfigError(format!("{error}, or name a TOML file"))),
        }
    }

    /// Reads the bytes of a configuration file, however an editor has saved it: in UTF-8, UTF-16,
    /// UTF-32 or a code page, with any line ends, and with no-break spaces for spaces.
    pub fn from_saved(bytes: &[u8]) -> Result<Self, ConfigError> {
        let text = decode(bytes).replace("\r\n", "\n").replace('\r', "\n");
        Self::from_toml(&text.trim_start_matches('\u{feff}').replace('\u{a0}', " "))
    }

    /// Reads the text of a configuration file.
    pub fn from_toml(text: &str) -> Result<Self, ConfigError> {
        let table: BTreeMap<Spanned<String>, Value> = toml::from_str(text).map_err(|error| {
            let cause = format!("{}; write TOML lines such as tile_side = 32", error.message());
            on_line(text, error.span().map_or(0, |span| span.start), &cause)
        })?;
        // The version says what the other keys mean, and they override the preset.
        let mut entries = Vec::from_iter(table);
        entries.sort_by_key(|(key, _)| {
            (key.get_ref() != "version", key.get_ref() != "preset", key.span().start)
        });
        let mut config = Self::default();
        for (key, value) in entries {
            let applied = config.apply(key.get_ref(), value);
            applied.map_err(|ConfigError(cause)| on_line(text, key.span().start, &cause))?;
        }
        Ok(config)
    }

    fn apply(&mut self, key: &str, value: Value) -> Result<(), ConfigError> {
        match (key, value) {
            ("version", Value::Integer(1..=FILE_VERSION)) => {}
            ("version", other) => {
                return Err(ConfigError(format!(
                    "version {other} is not one that this release reads: \
                     write version = {FILE_VERSION}, or upgrade Sinopia"
                )));
            }
            ("preset", Value::String(name)) => *self = Self::preset(name.trim())?,
            ("preset", other) => *self = Self::preset(&other.to_string())?,
            (_, value) => {
                let Some(parameter) = Self::PARAMETERS.iter().find(|it| it.name == key) else {
                    let keys: Vec<&str> = Self::PARAMETERS.iter().map(|it| it.name).collect();
                    return Err(ConfigError(format!(
                        "there is no key {key:?}: choose from version, preset, {}",
                        keys.join(", ")
                    )));
                };
                let number = value.as_integer().ok_or_else(|| parameter.refusal(&value))?;
                (parameter.set)(self, parameter.check(number)?);
            }
        }
        Ok(())
    }

    /// The text of a file that gives this configuration.
    pub fn to_toml(&self) -> String {
        // Naming the preset lets parameters of later releases take that preset's values.
        let preset = Self::preset(self.name()).unwrap_or_default().name();
        let lines = Self::PARAMETERS.iter().map(|it| format!("{} = {}\n", it.name, (it.get)(self)));
        format!("version = {FILE_VERSION}\npreset = \"{preset}\"\n{}", lines.collect::<String>())
    }
}

/// The refusal of what starts at a byte of the text. A value that it quotes may span lines.
fn on_line(text: &str, at: usize, cause: &str) -> ConfigError {
    let line = 1 + text.bytes().take(at).filter(|&byte| byte == b'\n').count();
    ConfigError(format!("line {line}: {}", cause.replace(char::is_control, " ")))
}

fn read(path: &Path) -> Result<Vec<u8>, ConfigError> {
    use std::io::Read;
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| ConfigError(format!("{error}; name a preset or a TOML file")))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(ConfigError("too large for a configuration; name a TOML file".into()));
    }
    Ok(bytes)
}

/// Follows a byte-order mark, or else the zeros in the first character. Keys and values are ASCII,
/// so a byte of some legacy code page can only be a no-break space, be in a comment, or be an error
/// anyway: Latin-1 serves for them all.
fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&Vec::from_iter(bytes.as_chunks().0.iter().copied().map(unit)))
    };
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        let units = bytes.as_chunks().0.iter().copied().map(unit);
        units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    match bytes {
        [_, _, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, ..] => utf32(u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, ..] => utf16(u16::from_be_bytes),
        _ => {
            let runs = bytes.utf8_chunks();
            runs.flat_map(|it| it.valid().chars().chain(it.invalid().iter().map(|&it| it.into())))
                .collect()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn load(bytes: &[u8]) -> Result<Config, ConfigError> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        Config::load(file.path().to_str().unwrap())
    }

    #[test]
    fn presets_are_valid_and_survive_a_file() {
        for (name, preset) in Config::PRESETS {
            assert_eq!(preset.validate(), Ok(()));
            assert_eq!(Config::load(name).as_ref(), Ok(&preset));
            assert_eq!(load(preset.to_toml().as_bytes()), Ok(preset));
        }
    }

    #[test]
    fn a_file_reads_alike_however_it_was_saved() {
        let text = "# caf\u{e9}\r\n\ttexture_units\u{a0}=\t3\rpreset = \"small\"";
        let expected = Config { texture_units: 3, ..Config::SMALL };
        let mut files = vec![text.chars().map(|letter| letter as u8).collect()];
        for text in [text.to_owned(), format!("\u{feff}{text}")] {
            files.extend([
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
                text.chars().flat_map(|letter| u32::from(letter).to_be_bytes()).collect(),
                text.into_bytes(),
            ]);
        }
        for bytes in files {
            assert_eq!(load(&bytes).as_ref(), Ok(&expected), "{bytes:x?}");
        }
    }

    #[test]
    fn a_refusal_is_one_line_that_names_the_cause() {
        for (text, cause) in [
            ("tile_size = 32", "no key \"tile_size\""),
            ("tile_side = 33", "cannot be 33"),
            ("tile_side = \"big\"", "cannot be \"big\""),
            ("preset = \"huge\"", "no preset \"huge\""),
            ("version = 2", "version 2"),
            ("\n\ntile_side 32", "line 3"),
            ("overlap = 0\r\ntile_side = 33\r\ncounters = 2", "line 2: tile_side cannot be 33"),
            ("new_key = 1\nversion = 2", "line 2: version 2"),
            ("# A comment\n[sinopia]\ntile_side = 32", "line 2: there is no key \"sinopia\""),
            ("tile_side = \"two\\nlines\"", "line 1: tile_side cannot be"),
        ] {
            let message = load(text.as_bytes()).unwrap_err().to_string();
            assert!(message.contains(cause) && !message.contains('\n'), "{message}");
        }
    }
}
