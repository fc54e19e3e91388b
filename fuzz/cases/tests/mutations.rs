//! A quick, seeded part of each fuzz target, with no libFuzzer: blind mutations of its seeds.

use std::panic;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use sinopia_fuzz_cases::seeds::Case;

fn mutate(rng: &mut SmallRng, input: &mut Vec<u8>) {
    // Lengths and commands lie near the ends.
    let near = rng.gen_range(0..input.len().min(400));
    let at = [near, input.len() - 1 - near, rng.gen_range(0..input.len())][rng.gen_range(0..3)];
    match rng.gen_range(0..16) {
        0 => input.truncate(at + 1),
        1 => input.insert(at, rng.r#gen()),
        2..6 => input[at] = [0, 0x7f, 0x80, 0xff][rng.gen_range(0..4)],
        6..10 => input[at] = input[rng.gen_range(0..input.len())],
        _ => input[at] ^= 1 << rng.gen_range(0..8),
    }
}

fn try_mutations(name: &str, seeds: usize, each: usize) {
    let case = Case::ALL.iter().find(|case| case.name == name).unwrap();
    let (mut rng, mut accepted) = (SmallRng::seed_from_u64(0), 0);
    for seed in case.seeds().take(seeds) {
        for _ in 0..each {
            let mut input = seed.clone();
            (0..rng.gen_range(1..4)).for_each(|_| mutate(&mut rng, &mut input));
            let Ok(is_accepted) = panic::catch_unwind(|| (case.run)(&input)) else {
                let path = format!("{}/failed-{name}", env!("CARGO_TARGET_TMPDIR"));
                std::fs::write(&path, input).unwrap();
                panic!("the input is in {path}");
            };
            accepted += usize::from(is_accepted);
        }
    }
    assert!((1..seeds * each).contains(&accepted), "{accepted} were accepted");
}

#[test]
fn captures() {
    try_mutations("capture", 20, 25);
}

#[test]
fn configuration_files() {
    try_mutations("config", 50, 100);
}

#[test]
fn the_link() {
    try_mutations("link", 20, 25);
}

#[test]
fn vertex_programs() {
    try_mutations("program", 20, 100);
}

#[test]
fn command_streams() {
    try_mutations("stream", 20, 15);
}

#[test]
fn vrml_files() {
    try_mutations("vrml", 50, 40);
}
