//! The whole core in Icarus, with four-state values, between cocotbext-axi's models of both ports.
//! The bench is in `testbenches/icarus`, and `docs/simulators.md` says what it shows.

mod job;
mod scene;

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use isa::Config;
use job::Submission;
use rayon::prelude::*;
use rtl_gen::tools::write_files;
use sinopia_testbenches::random::{self, Scope};
use tempfile::TempDir;

/// Synthesizes all but the memories, which stay arrays, to gates and flip-flops. Each pass runs
/// once, since the loops of `synth` take several times as long. The modules stay, since Icarus is
/// slow to compile a flat netlist.
const SYNTHESIS: &str = "read_verilog sinopia*.v; hierarchy -top sinopia; proc; opt_clean; opt_dff; \
    wreduce; alumacc; memory_collect; opt_clean; techmap; opt_expr; abc -fast; splitnets; \
    opt_clean -purge; stat; write_verilog -noattr netlist/sinopia.v";

/// What a program printed: an error if it failed.
fn output(command: &mut Command) -> Result<String, String> {
    let output =
        command.stdin(Stdio::null()).output().map_err(|it| format!("{command:?}: {it}"))?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    match output.status.success() {
        true => Ok(text(&output.stdout)),
        false => Err(text(&output.stdout) + &text(&output.stderr)),
    }
}

/// A directory with the core's Verilog and a job.
fn prepare(config: &Config, frame: &[Submission]) -> TempDir {
    let (core, directory) = (rtl_gen::top::unit(config).unwrap(), tempfile::tempdir().unwrap());
    write_files(directory.path(), &core.files()).unwrap();
    fs::write(directory.path().join("job.json"), job::describe(config, &core, frame)).unwrap();
    directory
}

/// Runs these of `checks.py` in one simulation, and gives its log.
fn simulate(directory: &Path, checks: &[&str]) -> Result<String, String> {
    let ours = Path::new(env!("CARGO_MANIFEST_DIR"));
    let python = output(&mut Command::new(ours.join("../scripts/python-env")))?;
    let mut command = Command::new(python.trim());
    command.env("PYTHONDONTWRITEBYTECODE", "1").arg(ours.join("icarus/run.py"));
    output(command.arg(directory).args(checks))
}

#[track_caller]
fn assert_passes(directory: &Path, checks: &[&str]) {
    println!("{}", simulate(directory, checks).unwrap_or_else(|log| panic!("{log}")));
}

#[track_caller]
fn assert_frame_fails(directory: &Path, reason: &str) {
    let log = simulate(directory, &["frame"]).unwrap_err();
    assert!(log.contains(reason), "{log}");
}

fn with_scene(config: &Config) -> TempDir {
    prepare(config, &scene::frame(config))
}

/// A random stream on a target of a few pixels.
fn speck(config: &Config, seed: u64, draws: usize) -> Vec<Submission> {
    let scope = Scope { sides: [3..14, 3..14], is_wild: seed % 2 == 1, ..Scope::SMALL };
    let (batch, _) = random::submission_in(&scope, seed, config, draws);
    job::record(config, |mut device| _ = batch.submit(&mut device).unwrap())
}

#[test]
fn small_draws_the_scene() {
    assert_passes(with_scene(&Config::SMALL).path(), &["frame"]);
}

#[test]
fn standard_draws_the_scene() {
    assert_passes(with_scene(&Config::STANDARD).path(), &["frame"]);
}

#[test]
fn full_draws_the_scene() {
    assert_passes(with_scene(&Config::FULL).path(), &["frame"]);
}

#[test]
fn standard_refuses_and_recovers() {
    let checks = ["registers", "memory_errors", "window", "soft_reset"];
    assert_passes(with_scene(&Config::STANDARD).path(), &checks);
}

#[test]
fn a_planted_unknown_is_found() {
    let directory = prepare(&Config::SMALL, &speck(&Config::SMALL, 0, 0));
    // The binner writes this register to scratch memory with a clear, where nothing reads it.
    let path = directory.path().join("sinopia_setup.v");
    let verilog = fs::read_to_string(&path).unwrap();
    let reset = verilog.lines().find(|it| it.contains("_area <= ") && it.ends_with("'h0;"));
    fs::write(path, verilog.replace(reset.unwrap(), "")).unwrap();
    assert_frame_fails(directory.path(), "m_axi_wdata is unknown");
}

#[test]
fn a_planted_wrong_pixel_is_found() {
    let mut frame = speck(&Config::SMALL, 0, 0);
    let colours = &mut frame[0].expected[0];
    colours.data[5] ^= 1;
    let reason = format!("1 bytes differ from the model's, from {:#x}", colours.address + 5);
    assert_frame_fails(prepare(&Config::SMALL, &frame).path(), &reason);
}

#[test]
#[ignore = "takes minutes: make verify-icarus"]
fn every_preset_draws_random_streams_from_power_up() {
    [Config::SMALL, Config::STANDARD, Config::FULL].par_iter().for_each(|config| {
        for seed in 0..4 {
            assert_passes(prepare(config, &speck(config, seed, 3)).path(), &["frame"]);
        }
    });
}

#[test]
#[ignore = "takes minutes: make verify-icarus"]
fn the_netlist_of_small_draws_the_scene() {
    let directory = with_scene(&Config::SMALL);
    let netlist = directory.path().join("netlist");
    fs::create_dir(&netlist).unwrap();
    fs::copy(directory.path().join("job.json"), netlist.join("job.json")).unwrap();
    let log = output(Command::new("yosys").args(["-p", SYNTHESIS]).current_dir(&directory));
    let log = log.unwrap_or_else(|log| panic!("{}", rtl_gen::tools::first_error(&log)));
    println!("{}", log.rsplit("Printing statistics").next().unwrap());
    assert_passes(&netlist, &["frame"]);
}
