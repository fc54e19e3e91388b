//! The probes pass sound hardware, and name the unit of a planted fault.

use std::collections::BTreeMap;

use isa::Config;
use isa::counter::Counter;
use rtl_gen::tools::write_files;
use sha2::{Digest, Sha256};
use sinopia_testbenches::hardware::{Hardware, Probing, Setup};
use sinopia_testbenches::lockstep::Lockstep;
use sinopia_testbenches::mutation::{Mutation, unit_of};
use sinopia_testbenches::probe::{Divergence, Symptom};
use sinopia_testbenches::verify::{Stream, Trial, Verifier};

fn probed(setup: &Setup) -> Hardware {
    let mut probing = Probing::default();
    probing.is_brief = true;
    Hardware::probed(setup, &probing).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn every_unit_of_every_preset_is_watched_and_agrees_with_its_stage() {
    for config in [Config::SMALL, Config::FULL] {
        let hardware = probed(&Setup {
            config: config.clone(),
            memory: Stream::memory(2),
            ..Setup::default()
        });
        assert_eq!(hardware.unwatched(), [""; 0]);
        let mut device = Lockstep::new(hardware);
        for seed in 0..12 {
            Stream::random(seed, &config).play(&mut device).unwrap();
            assert_eq!(device.mismatch().map(ToString::to_string), None, "seed {seed}");
        }
        device.profile();
        assert_eq!(device.divergence(), None);
        assert!(device.totals().fragments > 1000);
    }
}

/// A unit, a signal of it, and the change that is made there.
const FAULTS: [(&str, &str, &str); 8] = [
    ("vertex_engine", "sized_1", "~ dropped"),
    ("calculator", "outer_product", "* becomes +"),
    ("setup", "position_1", "~ dropped"),
    ("bin", "varyings_ready", "| becomes &"),
    ("rasterize", "y_sum_2", "+ becomes -"),
    ("shading_state", "is_missing", "~ dropped"),
    ("interpolate", "admitted_ready", "~ dropped"),
    ("counters", "sweeps", "| becomes &"),
];

/// Makes the texture cache miss what it holds, which changes no pixel.
const WASTE: (&str, &str, &str) = ("texture", "decision_3", "& becomes |");

/// `standard` as it is, with each of the [`FAULTS`], and last with the [`WASTE`].
fn mutants() -> (Verifier, Vec<Verifier>) {
    let all = Mutation::all(&rtl_gen::emit(&Config::STANDARD).unwrap());
    let find = |(unit, signal, change)| {
        let is_it = |it: &&Mutation| {
            (it.unit(), it.signal()) == (unit, signal) && it.to_string().ends_with(change)
        };
        all.iter().find(is_it).expect(signal).clone()
    };
    let chosen: Vec<_> = FAULTS.into_iter().chain([WASTE]).map(find).collect();
    Verifier::mutants(Config::STANDARD, &chosen).unwrap()
}

fn first_streams(verifier: &Verifier) -> impl Iterator<Item = Trial> {
    (0..12).map(|seed| {
        verifier.run(&Stream::random(seed, &Config::STANDARD), Stream::memory(seed)).unwrap()
    })
}

#[test]
fn a_fault_in_any_stage_is_traced_to_it() {
    for ((unit, signal, _), mutant) in FAULTS.into_iter().zip(mutants().1) {
        let found = first_streams(&mutant).find_map(|trial| trial.divergence).expect(signal);
        assert_eq!(found.unit, unit, "{signal}: {found}");
    }
}

/// The totals of each of the first streams with a digest of its counters, and each counter's sum.
fn record(verifier: &Verifier) -> String {
    let (mut record, mut sums) = (String::new(), BTreeMap::<_, u64>::new());
    for (seed, trial) in first_streams(verifier).enumerate() {
        assert_eq!(trial.mismatch.map(|it| it.to_string()), None);
        let counters = trial.counters.unwrap();
        let digest = Sha256::digest(format!("{counters:?}"));
        record += &format!("seed {seed}: {:?} {digest:.8x}\n", trial.totals);
        Counter::all().for_each(|counter| *sums.entry(counter).or_default() += counters[counter]);
    }
    record.extend(sums.iter().map(|(counter, sum)| format!("{} {sum}\n", counter.name())));
    record
}

/// It catches what changes no result, such as a wasted turn or a wrong count. `make clocks` records it.
#[test]
fn the_first_streams_take_their_recorded_clocks() {
    let (sound, mut mutants) = mutants();
    let record = [sound, mutants.pop().unwrap()].map(|it| record(&it));
    assert_ne!(record[0], record[1], "a cache that misses more must show");
    insta::assert_snapshot!(record[0]);
}

#[test]
fn a_hang_names_the_unit_that_is_stuck_and_those_that_it_blocks() {
    let (config, folder) = (Config::SMALL, tempfile::tempdir().unwrap());
    let mut files = rtl_gen::emit(&config).unwrap();
    let (_, fog) = files.iter_mut().find(|(name, _)| unit_of(name) == "fog").unwrap();
    *fog = fog.replace("assign fogged_valid = ", "assign fogged_valid = 1'b0 & ");
    write_files(folder.path(), &files).unwrap();
    let setup =
        Setup { config: config.clone(), verilog: Some(folder.path().into()), ..Setup::default() };
    let mut device = Lockstep::new(probed(&setup));
    sinopia_testbenches::random::submission(0, &config, 12).0.submit(&mut device).unwrap();

    assert!(device.mismatch().unwrap().to_string().contains("hangs"));
    let Divergence { unit, symptom, origin, blocked, .. } = device.divergence().unwrap();
    assert_eq!(
        (&unit[..], symptom),
        ("fog", &Symptom::Missing { what: "an item on fogged".into() })
    );
    assert!(origin.draw.is_some() && origin.pixel.is_some());
    assert!(blocked.contains(&"texture.texels".into()), "{blocked:?}");
}
