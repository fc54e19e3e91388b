//! Every unit, in every preset, is clean in outside tools.

use std::collections::HashSet;
use std::process::Command;

use isa::config::Config;
use rtl_gen::builder::Unit;
use rtl_gen::registry::UNITS;
use rtl_gen::tools::write_files;

/// Runs a tool on Verilog files, and fails if it has anything to say.
pub fn assert_silent(tool: &str, arguments: &[&str], files: &[(String, String)]) {
    let directory = tempfile::tempdir().unwrap();
    write_files(directory.path(), files).unwrap();
    let mut command = Command::new(tool);
    command.args(arguments).args(files.iter().map(|(name, _)| name)).current_dir(&directory);
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {tool}: {error}"));
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && said.is_empty(), "{tool} {arguments:?}:\n{said}");
}

pub fn assert_clean(unit: &Unit) {
    let (top, files) = (unit.module(), unit.files());
    assert_silent("verilator", &["--lint-only", "-Wall", "--top-module", &top], &files);
    assert_silent("iverilog", &["-g2005", "-Wall", "-tnull", "-s", &top], &files);
}

#[test]
fn every_unit_is_clean_in_every_preset() {
    let mut seen = HashSet::new();
    for preset in ["small", "standard", "full"] {
        let config = Config::load(preset).unwrap();
        let mut units: Vec<_> = UNITS.iter().map(|(_, build)| build(&config).unwrap()).collect();
        // A unit that was checked inside a larger one need not be checked again.
        units.sort_by_key(|unit| std::cmp::Reverse(unit.files().len()));
        for unit in units {
            if !unit.files().iter().all(|file| seen.contains(file)) {
                assert_clean(&unit);
                seen.extend(unit.files());
            }
        }
    }
}
