//! What comes with an installed command: `doctor`, completions and man pages.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::support::{Outcome, Sandbox};

/// Runs `doctor` with only these shell scripts on the `PATH`.
fn doctor_with(scripts: &[(&str, &str)]) -> Outcome {
    let sandbox = Sandbox::new();
    for (name, script) in scripts {
        // Another program writes it, or a test that forks meanwhile could hold it open for writing.
        let mut write = Command::new("sh");
        write.args(["-c", r#"printf '#!/bin/sh\n%s\n' "$1" > "$0""#]).arg(sandbox.path(name));
        Outcome::of(write.arg(script)).succeeds();
        fs::set_permissions(sandbox.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }
    Outcome::of(sandbox.command("doctor").env("PATH", sandbox.path("")))
}

/// The subcommands that `--help` lists.
fn subcommands(sandbox: &Sandbox) -> Vec<String> {
    let help = sandbox.sinopia("--help").succeeds();
    let lines = help.lines().skip_while(|it| *it != "Commands:").skip(1);
    let names = lines.map_while(|line| line.split_whitespace().next());
    let names: Vec<String> = names.filter(|name| *name != "help").map(Into::into).collect();
    assert!(names.iter().any(|name| name == "cosim"), "{help}");
    names
}

#[test]
fn doctor_passes_where_the_tests_can_run() {
    let report = Sandbox::new().sinopia("doctor").succeeds();
    for name in ["Verilator", "g++", "cache", "zlib", "Xlib"] {
        assert!(report.lines().any(|it| it.starts_with("ok") && it.contains(name)), "{report}");
    }
}

#[test]
fn doctor_says_how_to_get_each_missing_tool_with_the_package_manager_at_hand() {
    for (scripts, cures) in [
        (&[("apt", "")][..], ["apt install verilator", "apt install g++", "apt install xvfb"]),
        (&[("dnf", "")], ["dnf install verilator", "dnf install gcc-c++", "install zlib-devel"]),
        (&[], ["Debian calls verilator", "Debian calls g++", "Debian calls xvfb"]),
    ] {
        let outcome = doctor_with(scripts);
        assert!(cures.iter().all(|cure| outcome.stdout.contains(cure)), "{outcome:?}");
        outcome.refuses(&["cannot run", "Verilator, g++"]);
    }
}

#[test]
fn doctor_tries_a_tool_that_is_there() {
    for (script, cause) in [
        ("echo Verilator 4.038 2020-07-11", "4.038 2020-07-11 is older than 5.0"),
        ("echo no perl >&2; exit 1", "verilator fails: no perl"),
        ("echo Verilator 5.020", "run-time library"),
    ] {
        let outcome = doctor_with(&[("verilator", script)]);
        assert!(outcome.stdout.contains(cause), "{outcome:?}");
        outcome.refuses(&["Verilator"]);
    }
    let sandbox = Sandbox::new();
    sandbox.write("file", "");
    let outcome = Outcome::of(sandbox.command("doctor").env("SINOPIA_CACHE", "file/cache"));
    assert!(outcome.stdout.contains("set SINOPIA_CACHE"), "{outcome:?}");
    outcome.refuses(&["under cache"]);
}

#[test]
fn bash_completes_subcommands_and_their_options() {
    let sandbox = Sandbox::new();
    sandbox.write("script", sandbox.sinopia("completions bash").succeeds());
    let completed = |words: &[&str]| {
        let ask = r#". ./script; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
            _sinopia sinopia "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}""#;
        let mut bash = Command::new("bash");
        bash.args(["-c", ask, "bash", "sinopia"]).args(words).current_dir(sandbox.path(""));
        Outcome::of(&mut bash).succeeds()
    };
    assert_eq!(completed(&["cos"]), "cosim\n");
    assert_eq!(completed(&["run", "--rec"]), "--record\n");
    for shell in ["zsh", "fish", "elvish", "PowerShell"] {
        let script = sandbox.sinopia(&format!("completions {shell}")).succeeds();
        assert!(subcommands(&sandbox).iter().all(|name| script.contains(name)), "{shell}");
    }
    sandbox.sinopia("completions csh").refuses(&["csh", "bash"]);
}

#[test]
fn each_subcommand_has_a_man_page_with_all_its_options() {
    let sandbox = Sandbox::new();
    sandbox.sinopia("man --out man1").succeeds();
    let read = |name: &str| String::from_utf8(sandbox.read(&format!("man1/{name}.1"))).unwrap();
    assert_eq!(sandbox.sinopia("man").succeeds(), read("sinopia"));
    assert_eq!(sandbox.sinopia("man run").succeeds(), read("sinopia-run"));
    for name in subcommands(&sandbox) {
        assert!(read("sinopia").contains(&format!("sinopia\\-{name}(1)")), "{name}");
        let page = read(&format!("sinopia-{name}")).replace("\\-", "-");
        let help = sandbox.sinopia(&format!("{name} --help")).succeeds();
        let mut options = help.split_whitespace().filter(|word| word.starts_with("--"));
        assert!(page.contains(".TH") && options.all(|it| page.contains(it)), "{page}");
    }
    sandbox.sinopia("man simulate").refuses(&["simulate", "cosim"]);
}
