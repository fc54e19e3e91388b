//! A folder in which the tools hand a design from one to the next.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use rtl_gen::tools::write_files;
use serde::de::DeserializeOwned;
use serde_json::Value;
use tempfile::TempDir;

use super::tools::{self, Tools};
use super::{Error, Step};

/// What nextpnr reads.
pub const NETLIST: &str = "netlist.json";
const TIMING: &str = "timing.json";

pub struct Workshop {
    pub directory: PathBuf,
    pub tools: Tools,
    /// Deletes the folder, if nobody asked to keep it.
    _temporary: Option<TempDir>,
}

impl Workshop {
    /// Works in `out`, or else in a folder that goes when this does.
    pub fn open(out: Option<&Path>, progress: &mut dyn FnMut(Step)) -> Result<Self, Error> {
        let (directory, _temporary) = match out {
            Some(out) => (out.to_owned(), None),
            None => {
                let made = tempfile::tempdir().map_err(|it| Error::File(env::temp_dir(), it))?;
                (made.path().to_owned(), Some(made))
            }
        };
        Ok(Self { directory, tools: Tools::find(progress)?, _temporary })
    }

    pub fn write(&self, files: &[(String, String)]) -> Result<(), Error> {
        write_files(&self.directory, files).map_err(|it| Error::File(self.directory.clone(), it))
    }

    /// Runs nextpnr with its output in the file `log`. `news` hears how far it has come.
    pub fn nextpnr(
        &self,
        log: &str,
        arguments: &[&str],
        news: &mut dyn FnMut(String),
    ) -> Result<(), Error> {
        let arguments = [&["-q", "-l", log], arguments].concat();
        let watch = &mut |log: &str| log.lines().rev().find_map(headway).map_or((), &mut *news);
        tools::run(&self.tools.nextpnr, &self.directory, &arguments, log, watch)
    }

    /// Routes a netlist, having placed whatever has no site yet. Gives nextpnr's report, whether
    /// or not the clocks are met.
    pub fn route(&self, arguments: &[&str], news: &mut dyn FnMut(String)) -> Result<Value, Error> {
        let report = ["--report", TIMING, "--timing-allow-fail"];
        self.nextpnr("nextpnr.log", &[&report, arguments].concat(), news)?;
        self.read(TIMING)
    }

    pub fn text(&self, name: &str) -> Result<String, Error> {
        let path = self.directory.join(name);
        fs::read_to_string(&path).map_err(|error| Error::File(path, error))
    }

    pub fn read<T: DeserializeOwned>(&self, name: &str) -> Result<T, Error> {
        let unreadable =
            |error: serde_json::Error| Error::File(self.directory.join(name), error.into());
        serde_json::from_str(&self.text(name)?).map_err(unreadable)
    }

    /// The error for a tool's report that leaves something out.
    pub fn lacks(&self, what: &str) -> Error {
        Error::File(self.directory.clone(), io::Error::other(format!("its reports give no {what}")))
    }
}

/// What a line of nextpnr's log says of how far it has come.
fn headway(line: &str) -> Option<String> {
    let line = line.strip_prefix("Info:")?.trim();
    if let Some(rest) = line.strip_prefix("at iteration #") {
        let round = rest.split([',', ':']).next()?;
        let task = if rest.contains("temp =") { "refining the placement" } else { "placing" };
        return Some(format!("{task}, round {round}"));
    }
    // The router's table has the connections that remain in its fourth column.
    let left: u64 = line.split('|').nth(3)?.trim().parse().ok()?;
    Some(format!("routing, {left} connections left"))
}

#[cfg(test)]
mod tests {
    use super::headway;

    #[test]
    fn the_log_tells_how_far_the_work_has_come() {
        let said = [
            "Info:     at iteration #3, type ALL: wirelen solved = 90, spread = 95, legal = 99",
            "Info:   at iteration #15: temp = 0.000000, timing cost = 12, wirelen = 80",
            "Info:    IterCnt |  w/ripup   wo/ripup |  w/r  wo/r |      arcs| batch(sec)",
            "Info:       2000 |       31       1968 |   20   980 |      7204|       0.21   0.52|",
        ];
        let heard: Vec<_> = said.into_iter().filter_map(headway).collect();
        let refining = "refining the placement, round 15";
        let routing = "routing, 7204 connections left";
        assert_eq!(heard, ["placing, round 3", refining, routing]);
    }
}
