//! Configuration files: TOML, with a version, a preset to start from, and parameters.

use super::{Config, ConfigError};
use std::path::Path;
use toml::{Table, Value};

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
            Err(_) if is_path => read_text(path)
                .and_then(|text| Self::from_toml(&text))
                .map_err(|error| ConfigError(format!("{name_or_path}: {error}"))),
            Err(error) => Err(ConfigError(format!("{error}, or name a TOML file"))),
        }
    }

    /// Reads the text of a configuration file.
    pub fn from_toml(text: &str) -> Result<Self, ConfigError> {
        let mut table: Table = text.parse().map_err(|error| syntax_error(text, &error))?;
        match table.remove("version") {
            None | Some(Value::Integer(1..=FILE_VERSION)) => {}
            Some(other) => {
                return Err(ConfigError(format!(
                    "version {other} is not one that this release reads: \
                     write version = {FILE_VERSION}, or upgrade Sinopia"
                )));
            }
        }
        let mut config = match table.remove("preset") {
            None => Self::default(),
            Some(Value::String(name)) => Self::preset(name.trim())?,
            Some(other) => Self::preset(&other.to_string())?,
        };
        for (key, value) in table {
            let Some(parameter) = Self::PARAMETERS.iter().find(|it| it.name == key) else {
                let keys: Vec<&str> = Self::PARAMETERS.iter().map(|it| it.name).collect();
                return Err(ConfigError(format!(
                    "there is no key {key:?}: choose from version, preset, {}",
                    keys.join(", ")
                )));
            };
            let number = value.as_integer().ok_or_else(|| parameter.refusal(&value))?;
            (parameter.set)(&mut config, parameter.check(number)?);
        }
        Ok(config)
    }

    /// The text of a file that gives this configuration.
    pub fn to_toml(&self) -> String {
        // Naming the preset lets parameters of later releases take that preset's values.
        let preset = Self::preset(self.name()).unwrap_or_default().name();
        let lines = Self::PARAMETERS.iter().map(|it| format!("{} = {}\n", it.name, (it.get)(self)));
        format!("version = {FILE_VERSION}\npreset = \"{preset}\"\n{}", lines.collect::<String>())
    }
}

fn syntax_error(text: &str, error: &toml::de::Error) -> ConfigError {
    let before = &text.as_bytes()[..error.span().map_or(0, |span| span.start).min(text.len())];
    let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
    let cause = error.message().trim().replace('\n', "; ");
    ConfigError(format!("line {line}: {cause}; write TOML lines such as tile_side = 32"))
}

fn read_text(path: &Path) -> Result<String, ConfigError> {
    use std::io::Read;
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| ConfigError(format!("{error}; name a preset or a TOML file")))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(ConfigError("too large for a configuration; name a TOML file".into()));
    }
    Ok(decode(&bytes).replace("\r\n", "\n").replace('\r', "\n"))
}

/// Follows a byte-order mark. Keys and values are ASCII, so a byte of some legacy code page can
/// only be in a comment, where replacing it loses nothing, or be an error anyway.
fn decode(bytes: &[u8]) -> String {
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = rest.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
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
        let text = "# caf\u{e9}\r\npreset = \"small\"\r\ntexture_units = 3";
        let expected = Config { texture_units: 3, ..Config::SMALL };
        let marked = format!("\u{feff}{text}");
        for bytes in [
            marked.clone().into_bytes(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(|letter| letter as u8).collect(),
        ] {
            assert_eq!(load(&bytes).as_ref(), Ok(&expected));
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
        ] {
            let message = load(text.as_bytes()).unwrap_err().to_string();
            assert!(message.contains(cause) && !message.contains('\n'), "{message}");
        }
    }
}
