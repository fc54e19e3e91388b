//! Runs the `sinopia` command, and X servers for it.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::time::Duration;

use tempfile::TempDir;

/// An X server with no screen, for one test.
pub struct Server {
    process: Child,
    pub display: String,
}

impl Server {
    pub fn start() -> Self {
        Self::with(24, &[])
    }

    /// A server of this depth, with more options. It has no GLX unless they ask for it,
    /// since loading it takes most of a server's start.
    pub fn with(depth: u32, options: &[&str]) -> Self {
        let mut process = Command::new("Xvfb")
            .args(["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-extension", "GLX"])
            .args(["-screen", "0", &format!("1280x1024x{depth}")])
            .args(options)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect("Xvfb is installed (scripts/set-up test)");
        let mut number = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut number).unwrap();
        assert!(!number.is_empty(), "Xvfb did not start");
        Self { process, display: format!(":{}", number.trim()) }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // SIGTERM lets it remove its socket. It can sleep through one that comes as a client leaves.
        while self.process.try_wait().is_ok_and(|status| status.is_none()) {
            terminate(&self.process);
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

/// Sends SIGTERM to a child that has not been reaped.
#[allow(unsafe_code)]
pub fn terminate(child: &Child) {
    // SAFETY: `kill` takes plain numbers, and the ID is still the child's.
    unsafe { libc::kill(child.id() as i32, libc::SIGTERM) };
}

/// A folder for one test to work in.
pub struct Sandbox {
    folder: TempDir,
    server: Option<Server>,
}

impl Sandbox {
    pub fn new() -> Self {
        Self { folder: TempDir::new().unwrap(), server: None }
    }

    pub fn on(server: Server) -> Self {
        Self { server: Some(server), ..Self::new() }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn picture(&self, name: &str) -> image::RgbImage {
        image::open(self.path(name)).unwrap().into_rgb8()
    }

    /// The names in the folder, sorted.
    pub fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.folder.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The command with these space-separated arguments, ready to run in the folder.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sinopia"));
        command.args(arguments.split_whitespace()).current_dir(self.folder.path());
        command.env_remove("DISPLAY").envs(self.server.iter().map(|s| ("DISPLAY", &s.display)));
        command.stdin(Stdio::null());
        command
    }

    pub fn sinopia(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    /// The same, with more arguments that may hold spaces.
    pub fn sinopia_with(&self, arguments: &str, more: &[impl AsRef<OsStr>]) -> Outcome {
        Outcome::of(self.command(arguments).args(more))
    }
}

#[derive(Debug)]
#[must_use]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        let status = output.status.code();
        Self { status, stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    /// Checks for status 0, and gives the standard output.
    #[track_caller]
    pub fn succeeds(self) -> String {
        assert_eq!(self.status, Some(0), "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    /// Checks for status 1, and gives the line that reports the mismatch.
    #[track_caller]
    pub fn mismatches(self) -> String {
        assert_eq!(self.status, Some(1), "{self:?}");
        let line = self.stderr.lines().find(|line| line.starts_with("sinopia: mismatch"));
        line.unwrap_or_else(|| panic!("{self:?}")).to_owned()
    }

    /// Checks for status 2 and a single line that holds each of `words`.
    #[track_caller]
    pub fn refuses(self, words: &[&str]) {
        // A slow machine adds lines of progress, which end with the seconds so far.
        let lines: Vec<_> = self.stderr.lines().filter(|line| !line.ends_with(" s)")).collect();
        assert_eq!((self.status, lines.len()), (Some(2), 1), "{self:?}");
        assert!(lines[0].starts_with("sinopia: "), "{self:?}");
        for word in words {
            assert!(self.stderr.contains(word), "no {word:?} in {self:?}");
        }
    }
}

/// The path of `glx_client.c`, compiled and linked against the system's `libGL`.
pub fn glx_client() -> &'static str {
    static CLIENT: LazyLock<String> = LazyLock::new(|| {
        let client = format!("{}/glx_client", env!("CARGO_TARGET_TMPDIR"));
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/end_to_end/glx_client.c");
        let mut compile = Command::new("cc");
        compile.args(["-Wall", "-Wextra", "-Werror", "-o", &client]).arg(source);
        Outcome::of(compile.args(["-lGL", "-lX11", "-pthread"])).succeeds();
        client
    });
    &CLIENT
}
