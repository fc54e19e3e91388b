//! Tells from the hardware's counters where the clocks and the bytes went.

use std::fmt;

use indicatif::HumanCount;
use isa::Config;
use isa::counter::{Activity, Client, Counter, Event, Unit};
use isa::memory::WORD_BYTES;
use testbenches::hardware::Profile;

use crate::table::table;

/// Each cache, with its hits and its misses.
const CACHES: [(&str, [Event; 2]); 3] = [
    ("vertex", [Event::VertexHit, Event::VertexMiss]),
    ("state", [Event::StateHit, Event::StateMiss]),
    ("texture", [Event::TexelHit, Event::TexelMiss]),
];

pub const UNIT_HEADINGS: [&str; 4] = ["unit", "busy", "starved", "blocked"];
pub const CLIENT_HEADINGS: [&str; 3] = ["client of memory", "bytes", "share"];
pub const CACHE_HEADINGS: [&str; 3] = ["cache", "looked up", "hits"];

/// The rows of the tables. A share is a percentage, or a dash.
pub struct Tables {
    pub summary: String,
    pub units: Vec<[String; 4]>,
    pub clients: Vec<[String; 3]>,
    pub caches: Vec<[String; 3]>,
}

impl Tables {
    /// For work that took so many `cycles`.
    pub fn new(profile: &Profile, cycles: u64, config: &Config) -> Self {
        let rendering = share(profile[Counter::Events(Event::RenderingClock)], cycles);
        Self {
            summary: format!("Of {} clocks, {rendering} render tiles.", HumanCount(cycles)),
            units: Unit::ALL.iter().filter_map(|&it| unit(profile, it, config)).collect(),
            clients: clients(profile),
            caches: CACHES.iter().map(|&(name, events)| cache(profile, name, events)).collect(),
        }
    }
}

impl fmt::Display for Tables {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        let tables = [
            table(UNIT_HEADINGS, &self.units),
            table(CLIENT_HEADINGS, &self.clients),
            table(CACHE_HEADINGS, &self.caches),
        ];
        write!(to, "{}\n\n{}", self.summary, tables.join("\n\n"))
    }
}

fn unit(profile: &Profile, unit: Unit, config: &Config) -> Option<[String; 4]> {
    let clocks = [Activity::Busy, Activity::Starved, Activity::Blocked]
        .map(|activity| profile[Counter::Clocks(unit, activity)]);
    let [busy, starved, blocked] = clocks.map(|it| share(it, clocks.iter().sum()));
    match unit.instances(config) {
        0 => None,
        1 => Some([unit.name(), busy, starved, blocked]),
        many => Some([format!("{} ({many})", unit.name()), busy, starved, blocked]),
    }
}

fn clients(profile: &Profile) -> Vec<[String; 3]> {
    let bytes = |&client: &Client| profile[Counter::Words(client)] * u64::from(WORD_BYTES);
    let all = Client::ALL.iter().map(bytes).sum();
    let row = |it: &Client| [it.name(), HumanCount(bytes(it)).to_string(), share(bytes(it), all)];
    Client::ALL.iter().map(row).collect()
}

fn cache(profile: &Profile, name: &str, events: [Event; 2]) -> [String; 3] {
    let [hits, misses] = events.map(|event| profile[Counter::Events(event)]);
    [name.into(), HumanCount(hits + misses).to_string(), share(hits, hits + misses)]
}

fn share(part: u64, whole: u64) -> String {
    if whole == 0 { "-".into() } else { format!("{:.1}%", 100.0 * part as f64 / whole as f64) }
}
