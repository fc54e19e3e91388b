//! Random streams from the command line: a quick, seeded part of the long campaign.

use std::process::Command;

use serde_json::Value;

use crate::cosim::{cases, emit_with_a_fault};
use crate::support::{Outcome, Sandbox};

#[test]
fn the_first_streams_are_identical_in_every_preset() {
    for preset in ["small", "standard", "full"] {
        let said =
            Sandbox::new().sinopia(&format!("verify --config {preset} --count 20")).succeeds();
        assert!(said.contains("identical. Streams: 20,") && !said.contains(": 0"), "{said}");
    }
}

#[test]
fn shards_have_each_seed_once() {
    let sandbox = Sandbox::new();
    let shard = |shard: &str| {
        let options = format!("--seed 7 --count 3 --shard {shard} --junit a.xml");
        sandbox.sinopia(&format!("verify --config standard {options}")).succeeds();
        cases(&sandbox, "a.xml")
    };
    assert_eq!(shard("1/2"), ["seed 7: system-out", "seed 8: system-out"]);
    assert_eq!(shard("2/2"), ["seed 9: system-out"]);
    assert!(shard("9/9").is_empty());
}

#[test]
fn a_fault_is_shrunk_to_a_capture_whose_script_shows_it_again() {
    let sandbox = Sandbox::new();
    emit_with_a_fault(&sandbox, "fragment");
    let options = "--config standard --seed 2 --count 40 --verilog edited --junit a.xml";
    let outcome = sandbox.sinopia_with(&format!("verify {options} --out"), &["it's here"]);
    let said = outcome.stdout.clone();
    let line = outcome.mismatches();
    assert!(said.contains("The first to differ is the unit fragment"), "{said}");
    let seed = line.split("seed ").nth(1).unwrap().split(':').next().unwrap();
    let cases = cases(&sandbox, "a.xml");
    assert!(cases.contains(&format!("seed {seed}: failure")), "{cases:?}");
    assert_eq!(cases.last().unwrap(), "seed 41: skipped");

    let stem = format!("it's here/standard-{seed}");
    let draws = sandbox.sinopia_with("inspect --json", &[format!("{stem}.capture")]).succeeds();
    let draws = serde_json::from_str::<Value>(&draws).unwrap()["draws"].take();
    let vertices = draws.as_array().unwrap().iter().filter_map(|draw| draw["vertices"].as_u64());
    assert!(vertices.sum::<u64>() <= 4, "{draws}");
    assert!(sandbox.read(&format!("{stem}.capture")).len() < 10_000);

    let program = std::path::Path::new(env!("CARGO_BIN_EXE_sinopia"));
    let path =
        format!("{}:{}", program.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut shell = Command::new("sh");
    shell.arg(format!("{stem}.sh")).env("PATH", path).current_dir(sandbox.path("."));
    let again = Outcome::of(&mut shell).mismatches();
    assert!(said.contains(again.split_once("in frame 0: ").unwrap().1), "{said}\n{again}");
}

#[test]
fn bad_options_are_refused() {
    let sandbox = Sandbox::new();
    for (options, words) in [
        ("--count 0", &["--count"][..]),
        ("--seed 18446744073709551615", &["--seed"]),
        ("--shard 3/2", &["1/4"]),
        ("--config standard --verilog gone", &["gone"]),
        ("--junit gone/a.xml", &["gone/a.xml"]),
    ] {
        sandbox.sinopia(&format!("verify {options}")).refuses(words);
    }
}
