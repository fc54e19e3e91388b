//! `sinopia run`: programs, wrappers, statuses and signals.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use isa::capture::Capture;

use crate::support::{Sandbox, Server, terminate};

/// How many frames a capture has, and whether it was cut short.
fn length(sandbox: &Sandbox, name: &str) -> (u64, bool) {
    let capture = Capture::open(File::open(sandbox.path(name)).unwrap()).unwrap();
    (capture.frames(), capture.is_cut_short())
}

#[test]
fn passes_on_the_status_and_the_signal() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.sinopia_with("run -- sh -c", &["exit 7"]).status, Some(7));
    let killed = sandbox.command("run -- sh -c").arg("kill -USR1 $$").status().unwrap();
    assert_eq!(killed.signal(), Some(libc::SIGUSR1));
}

#[test]
fn passes_a_signal_to_the_program() {
    let script = "trap 'exit 9' TERM; sleep 0.2; echo ready; while :; do sleep 0.05; done";
    let sandbox = Sandbox::new();
    let mut run =
        sandbox.command("run -- sh -c").arg(script).stdout(Stdio::piped()).spawn().unwrap();
    BufReader::new(run.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    terminate(&run);
    assert_eq!(run.wait().unwrap().code(), Some(9));
}

#[test]
fn ends_glxgears_after_its_frames() {
    let sandbox = Sandbox::on(Server::start());
    let shown = sandbox.sinopia("run --frames 3 --record gears -- glxgears -info").succeeds();
    assert!(shown.contains("Sinopia"), "its buffered output is lost: {shown}");
    assert_eq!(length(&sandbox, "gears"), (3, false));
    assert_eq!(sandbox.files(), ["gears"]);
}

#[test]
fn each_process_of_a_wrapper_that_draws_gets_a_capture() {
    let sandbox = Sandbox::on(Server::start());
    // The second glxgears outlives the wrapper.
    let script = "cd /; glxinfo -B; glxgears; glxgears &";
    sandbox.sinopia_with("run --frames 2 --record a.capture -- sh -c", &[script]).succeeds();
    assert_eq!(sandbox.files(), ["a.2.capture", "a.capture"]);
    assert_eq!(["a.capture", "a.2.capture"].map(|name| length(&sandbox, name)), [(2, false); 2]);
}

#[test]
fn a_program_that_draws_nothing_leaves_an_old_capture_alone() {
    let sandbox = Sandbox::on(Server::start());
    sandbox.write("old", "precious");
    let outcome = sandbox.sinopia("run --record old -- glxinfo -B");
    assert!(outcome.stderr.contains("no capture was written"), "{outcome:?}");
    assert_eq!((outcome.status, sandbox.read("old")), (Some(0), b"precious".to_vec()));
}

#[test]
fn refuses_bad_options_before_the_program_starts() {
    let sandbox = Sandbox::new();
    sandbox.write("typo.toml", "tile_size = 32");
    for (options, words) in [
        ("--on gpu", &["gpu", "model"][..]),
        ("--config huge", &["huge", "small, standard, full"]),
        ("--config gone.toml", &["gone.toml"]),
        ("--config typo.toml", &["typo.toml", "tile_size", "tile_side"]),
        ("--frames 0", &["--frames"]),
        ("--frames many", &["many"]),
        ("--frame 1", &["--frames"]),
        ("--record gone/file", &["gone/file"]),
        ("--record .", &["directory"]),
        ("--record /dev/null", &["plain file"]),
    ] {
        sandbox.sinopia(&format!("run {options} -- touch started")).refuses(words);
    }
    sandbox.sinopia("run").refuses(&["PROGRAM"]);
    sandbox.sinopia("run -- ./no-such-program").refuses(&["no-such-program", "install"]);
    sandbox.sinopia("compar").refuses(&["'compar'", "compare"]);
    assert_eq!(sandbox.files(), ["typo.toml"]);
}
