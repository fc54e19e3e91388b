//! Generates OpenGL's enumerants from the Khronos registry.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs, str};

/// The vendors whose extensions give names beside those of the core versions.
const VENDORS: [&str; 7] = ["ARB", "EXT", "NV", "SGI", "SGIS", "SGIX", "IBM"];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let registry = roxmltree::Document::parse(str::from_utf8(khronos_api::GL_XML)?)?;
    let is_desktop = |node: &roxmltree::Node| match node.tag_name().name() {
        "feature" => node.attribute("api") == Some("gl"),
        "extension" => {
            let vendor = node.attribute("name").and_then(|name| name.split('_').nth(1));
            node.attribute("supported").is_some_and(|apis| apis.split('|').any(|api| api == "gl"))
                && vendor.is_some_and(|vendor| VENDORS.contains(&vendor))
        }
        _ => false,
    };
    let required: BTreeSet<&str> = (registry.descendants().filter(is_desktop))
        .flat_map(|node| node.descendants())
        .filter_map(|node| node.attribute("name"))
        .collect();
    let values: BTreeMap<&str, &str> = (registry.descendants())
        .filter(|node| node.has_tag_name("enum") && node.attribute("type") != Some("ull"))
        .filter(|node| node.attribute("api").is_none_or(|api| api == "gl"))
        .filter_map(|node| node.attribute("name").zip(node.attribute("value")))
        .filter(|(name, value)| required.contains(name) && !value.starts_with('-'))
        .collect();

    let mut code = String::new();
    for (name, value) in values {
        let short = name.trim_start_matches("GL_").to_uppercase();
        let guard = if short.starts_with(|first: char| first.is_ascii_digit()) { "_" } else { "" };
        writeln!(code, "/// `{name}`\npub const {guard}{short}: crate::Enum = {value};")?;
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("enumerants.rs"), code)?)
}
