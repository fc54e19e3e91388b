//! Runs the piglit tests of `piglit.txt`, and fails on any result but the expected one.
//!
//! `PIGLIT_ONLY` picks the rows that hold its text. `PIGLIT_RUN` replaces the options of
//! `sinopia run`, as in `PIGLIT_RUN="--on cosim --config standard"`.

use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{env, thread};

use crate::support::{Outcome, Sandbox, Server};

const EXPECTED: &str = include_str!("piglit.txt");

/// Only a test that hangs comes near this.
const TIME_LIMIT: Duration = Duration::from_secs(600);

/// The folder that holds piglit's `bin` and `tests`.
fn piglit_folder() -> PathBuf {
    env::var_os("PIGLIT_SOURCE_DIR").map(PathBuf::from).unwrap_or_else(|| {
        let files = Outcome::of(Command::new("dpkg").args(["-L", "piglit"])).stdout;
        let folder = files.lines().find_map(|file| file.strip_suffix("/bin/glinfo"));
        folder.expect("piglit is installed (scripts/set-up test), or PIGLIT_SOURCE_DIR set").into()
    })
}

/// A test's result in piglit's words, or `crash`, `timeout` or `mismatch`; and its output.
fn run(sandbox: &Sandbox, piglit: &Path, test: &str) -> (String, String) {
    let options = env::var("PIGLIT_RUN").unwrap_or_default();
    let mut words = test.split_whitespace();
    let mut log = tempfile::tempfile().unwrap();
    let mut child = sandbox
        .command(&format!("run {options} --"))
        .arg(piglit.join("bin").join(words.next().unwrap()))
        .args(words.chain(["-auto"]))
        .env("PIGLIT_PLATFORM", "glx")
        .env("PIGLIT_SOURCE_DIR", piglit)
        .stdout(log.try_clone().unwrap())
        .stderr(log.try_clone().unwrap())
        .spawn()
        .unwrap();
    let start = Instant::now();
    while child.try_wait().unwrap().is_none() && start.elapsed() < TIME_LIMIT {
        thread::sleep(Duration::from_millis(10));
    }
    child.kill().unwrap();
    let status = child.wait().unwrap();

    let mut output = Vec::new();
    log.rewind().and_then(|()| log.read_to_end(&mut output)).unwrap();
    let output = String::from_utf8_lossy(&output).into_owned();
    let said = output.rsplit_once(r#"PIGLIT: {"result": ""#).and_then(|s| s.1.split('"').next());
    let result = match said {
        _ if output.contains("sinopia: mismatch") => "mismatch",
        _ if start.elapsed() >= TIME_LIMIT => "timeout",
        Some(said) if said != "pass" || status.success() => said,
        _ => "crash",
    };
    (result.to_owned(), output)
}

#[test]
fn results_are_as_expected() {
    let only = env::var("PIGLIT_ONLY").unwrap_or_default();
    let rows: Vec<(&str, &str)> = EXPECTED
        .lines()
        .filter(|row| !row.is_empty() && !row.starts_with('#') && row.contains(&only))
        .map(|row| row.split_once(' ').expect("a result, then a command line"))
        .collect();
    assert!(!rows.is_empty(), "no row holds {only:?}");

    let piglit = piglit_folder();
    let waiting = Mutex::new(rows.iter());
    let next = || waiting.lock().unwrap().next();
    let surprises = Mutex::new(Vec::new());
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                // A server for each worker: overlapping windows spoil reads of the front buffer.
                let sandbox = Sandbox::on(Server::start());
                while let Some(&(expected, test)) = next() {
                    let (result, output) = run(&sandbox, &piglit, test);
                    if result != expected {
                        let lines: Vec<_> = output.lines().take(12).collect();
                        println!("---- {test}\n{}", lines.join("\n"));
                        surprises.lock().unwrap().push(format!("{result} {test} (not {expected})"));
                    }
                }
            });
        }
    });
    let surprises = surprises.into_inner().unwrap();
    println!("piglit: {} of {} as expected", rows.len() - surprises.len(), rows.len());
    assert!(surprises.is_empty(), "unexpected results:\n{}", surprises.join("\n"));
}
