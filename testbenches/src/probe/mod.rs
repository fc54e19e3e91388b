//! Checks each unit of the running Verilog against its stage of the model.
//!
//! A checker sees its unit's ports, gives the model what went in, and compares what comes out. So a
//! unit is blamed only for what it makes of its own input, and the first finding names the faulty
//! one. Where the model leaves a unit a choice, such as a cache's slot, any lawful choice passes.

mod blame;
mod command;
mod counters;
mod design;
mod divergence;
mod end;
mod geometry;
mod memory;
mod now;
mod relay;
mod shading;
mod site;
mod tile;
mod vertex;

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub use divergence::{Divergence, Origin, Symptom};
use end::{Checked, Finding};
use isa::Config;
use now::Now;
use refmodel::memory::Memory;
use site::{Flow, Level, Place, Site, Sites, Survey};

use crate::hardware::Failure;
use crate::verilator::{Pin, Simulator, Tap};

/// The clocks that a simulation goes on for after a divergence, to show what follows.
pub const AFTERMATH: u64 = 100;
/// The clocks without a new item on any stream after which a submission has hung.
const STANDSTILL: u64 = 20_000;

/// Runs once a clock.
type Checker = Box<dyn FnMut(&mut Now) -> Checked + Send>;

/// What checkers tell one another.
#[derive(Default)]
struct Ledger {
    /// How many draws and clears the frame has had.
    draws: u32,
    /// Whether the submission is one that the model does not end either.
    has_no_end: bool,
    /// The height of the target that is being rendered.
    height: u32,
    tiles: tile::Ledger,
    shading: shading::Ledger,
}

/// The checkers of a whole core.
pub(crate) struct Probes {
    config: Config,
    sites: Sites,
    ledger: Ledger,
    /// The guard's flag that all work is being dropped, and whether it has been high.
    stopping: Option<Pin>,
    was_stopped: bool,
    busy: Option<Pin>,
    last_movement: u64,
    pub divergence: Option<Divergence>,
    found_at: u64,
}

/// The signals that a simulation must keep for the checkers.
pub(crate) fn taps(config: &Config) -> Vec<Tap> {
    let mut taps = BTreeSet::new();
    let mut note = |tap: &Tap, _: &str| {
        taps.insert(tap.clone());
        Some(Pin::default())
    };
    flags(&mut note);
    design::survey(config, &mut note, true);
    taps.into_iter().collect()
}

/// The guard's `stopping`, and the registers' `busy`.
fn flags(find: &mut dyn FnMut(&Tap, &str) -> Option<Pin>) -> [Option<Pin>; 2] {
    [("guard", "stopping"), ("registers", "busy")].map(|(unit, signal)| {
        let place = Place::top().part(unit);
        find(&Tap { module: place.module(), signal: signal.into() }, &place.path)
    })
}

impl Probes {
    /// For a core that has just been reset.
    pub fn new(config: &Config, simulator: &mut Simulator) -> Self {
        let find = &mut |tap: &Tap, path: &str| simulator.tap(path, &tap.signal);
        let [stopping, busy] = flags(find);
        Self {
            config: config.clone(),
            sites: design::survey(config, find, true),
            ledger: Ledger::default(),
            stopping,
            was_stopped: false,
            busy,
            last_movement: 0,
            divergence: None,
            found_at: 0,
        }
    }

    /// The units that have no checker, because an edit has taken away one of their ports.
    pub fn unwatched(&self) -> &[&'static str] {
        &self.sites.unwatched
    }

    /// Counts draws from 0 again.
    pub fn end_frame(&mut self) {
        self.ledger.draws = 0;
    }

    /// Forgets all that was under way, as the units do in a reset.
    pub fn restart(&mut self, simulator: &mut Simulator) {
        let find = &mut |tap: &Tap, path: &str| simulator.tap(path, &tap.signal);
        self.sites = design::survey(&self.config, find, false);
        self.ledger = Ledger { draws: self.ledger.draws, ..Ledger::default() };
        self.was_stopped = false;
    }

    /// Looks at the design just before a clock's edge. It fails a while after a divergence.
    pub fn clock(&mut self, simulator: &mut Simulator, memory: &Memory) -> Result<(), Failure> {
        let cycle = simulator.cycle();
        if self.divergence.is_some() {
            return if cycle < self.found_at + AFTERMATH { Ok(()) } else { self.verdict() };
        }
        if self.stopping.is_some_and(|pin| simulator.is_high(pin)) {
            (self.was_stopped, self.last_movement) = (true, cycle);
            return Ok(());
        }
        if self.was_stopped {
            self.restart(simulator);
        }
        if let Err(finding) = self.check(simulator, memory) {
            self.record(*finding, Vec::new(), cycle);
        }
        if self.ledger.has_no_end || self.busy.is_none_or(|pin| !simulator.is_high(pin)) {
            self.last_movement = cycle;
        }
        let still = cycle - self.last_movement;
        if still < STANDSTILL { Ok(()) } else { Err(Failure::Standstill(still)) }
    }

    fn check(&mut self, simulator: &Simulator, memory: &Memory) -> Checked {
        let (Sites { ends, checkers, .. }, cycle) = (&mut self.sites, simulator.cycle());
        for end in ends.iter_mut() {
            if end.sample(simulator, cycle)? {
                self.last_movement = cycle;
            }
        }
        let (config, ledger) = (&self.config, &mut self.ledger);
        let mut now = Now { config, memory, ledger, simulator, ends, site: 0, cycle };
        let run = || {
            let mut next = 0;
            for (site, checker) in checkers {
                now.site = *site;
                checker(&mut now)?;
                for end in now.ends[next..].iter_mut().take_while(|end| end.site == *site) {
                    if !end.items.is_empty() {
                        end.settle()?;
                    }
                    next += 1;
                }
            }
            Ok(())
        };
        // Faulty wiring can bring a unit what no sound one sends, and the model trusts its stages.
        catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|_| {
            let what = "is given something that no stage of the model gives".into();
            now.fail(Origin::default(), Symptom::Other { what })
        })
    }

    fn record(&mut self, finding: Finding, blocked: Vec<String>, now: u64) {
        let (Finding { site, cycle, origin, symptom }, places) = (finding, &self.sites.places);
        let (unit, instance) = (places[site].unit.into(), format!("sinopia{}", places[site].path));
        self.divergence = Some(Divergence { unit, instance, cycle, origin, symptom, blocked });
        self.found_at = now;
    }

    /// Fails if a unit has diverged.
    pub fn verdict(&self) -> Result<(), Failure> {
        let failure = |it| Failure::Protocol(format!("diverges in {it}"));
        self.divergence.as_ref().map_or(Ok(()), |it| Err(failure(it)))
    }

    /// Finds the unit to blame as a submission ends, in this failure or in none.
    pub fn conclude(&mut self, simulator: &Simulator, failure: Option<&Failure>) {
        if self.divergence.is_some() || self.was_stopped && failure.is_none() {
            return;
        }
        let (sites, cycle) = (&self.sites, simulator.cycle());
        let (finding, blocked) = match failure {
            None => (blame::leftover(sites, cycle), Vec::new()),
            Some(Failure::Standstill(_) | Failure::Endless(_)) => {
                (blame::hang(sites, simulator, self.last_movement), blame::blocked(sites))
            }
            Some(failure) => (blame::breach(sites, simulator, failure), Vec::new()),
        };
        if let Some(finding) = finding {
            self.record(finding, blocked, cycle);
        }
    }

    /// Blames a unit for what the checkers cannot see, unless another has diverged.
    pub fn accuse(&mut self, unit: &str, cycle: u64, what: String) {
        let finding = blame::named(&self.sites, unit, cycle, what);
        if let Some(finding) = finding.filter(|_| self.divergence.is_none()) {
            self.record(finding, Vec::new(), cycle);
        }
    }
}
