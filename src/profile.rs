//! Tells from the hardware's counters where the clocks and the bytes went.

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

/// The tables for work that took so many `cycles`.
pub fn describe(profile: &Profile, cycles: u64, config: &Config) -> String {
    let rendering = share(profile[Counter::Events(Event::RenderingClock)], cycles);
    let summary = format!("Of {} clocks, {rendering} render tiles.", HumanCount(cycles));
    [summary, units(profile, config), clients(profile), caches(profile)].join("\n\n")
}

fn units(profile: &Profile, config: &Config) -> String {
    let row = |&unit: &Unit| {
        let clocks = [Activity::Busy, Activity::Starved, Activity::Blocked]
            .map(|activity| profile[Counter::Clocks(unit, activity)]);
        let [busy, starved, blocked] = clocks.map(|it| share(it, clocks.iter().sum()));
        match unit.instances(config) {
            0 => None,
            1 => Some([unit.name(), busy, starved, blocked]),
            many => Some([format!("{} ({many})", unit.name()), busy, starved, blocked]),
        }
    };
    let rows: Vec<_> = Unit::ALL.iter().filter_map(row).collect();
    table(["unit", "busy", "starved", "blocked"], &rows)
}

fn clients(profile: &Profile) -> String {
    let bytes = |&client: &Client| profile[Counter::Words(client)] * u64::from(WORD_BYTES);
    let all = Client::ALL.iter().map(bytes).sum();
    let row = |it: &Client| [it.name(), HumanCount(bytes(it)).to_string(), share(bytes(it), all)];
    table(["client of memory", "bytes", "share"], &Client::ALL.iter().map(row).collect::<Vec<_>>())
}

fn caches(profile: &Profile) -> String {
    let rows = CACHES.map(|(name, events)| {
        let [hits, misses] = events.map(|event| profile[Counter::Events(event)]);
        [name.into(), HumanCount(hits + misses).to_string(), share(hits, hits + misses)]
    });
    table(["cache", "looked up", "hits"], &rows)
}

fn share(part: u64, whole: u64) -> String {
    if whole == 0 { "-".into() } else { format!("{:.1}%", 100.0 * part as f64 / whole as f64) }
}
