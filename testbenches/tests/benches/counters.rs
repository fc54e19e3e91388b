//! The counters, against what a frame is known to need.

use isa::Config;
use isa::counter::{Activity, Client, Counter, Event, Unit};
use isa::memory::WORD_BYTES;
use scene::Workload;
use sinopia_testbenches::hardware::{Hardware, Memory, Metered, Profile, Setup, Totals};

const SIZE: [u32; 2] = [96, 64];

/// What one frame of a workload adds to the counters, and its items.
fn count(config: Config, memory: Memory, workload: &str) -> (Totals, Profile, u64) {
    let hardware =
        Metered::new(Hardware::bare(&Setup { config, memory, ..Setup::default() }).unwrap());
    let script = Workload::ALL.iter().find(|it| it.name == workload).unwrap().script(SIZE);
    let (mut gl, _surface) = scene::open(Box::new(hardware.device().unwrap()), SIZE).unwrap();
    let [before, after] = [&script.setup, &script.frame].map(|calls| {
        scene::play(&mut gl, calls).and_then(|()| gl.finish()).unwrap();
        (hardware.totals().unwrap(), hardware.profile().unwrap())
    });
    (after.0 - before.0, &after.1 - &before.1, script.items)
}

#[test]
fn each_units_clocks_and_the_clients_words_add_up_to_the_totals() {
    for config in [Config::STANDARD, Config::FULL] {
        let (totals, profile, _) = count(config.clone(), Memory::Erratic(1), "state-texture");
        for &unit in Unit::ALL {
            let clocks = Activity::ALL.iter().map(|&it| profile[Counter::Clocks(unit, it)]);
            let all = totals.cycles * u64::from(unit.instances(&config));
            assert_eq!(clocks.sum::<u64>(), all, "{unit:?}");
            assert!((1..all).contains(&profile[Counter::Clocks(unit, Activity::Busy)]), "{unit:?}");
        }
        let bytes = |clients: &[Client]| -> u64 {
            clients.iter().map(|&it| profile[Counter::Words(it)] * u64::from(WORD_BYTES)).sum()
        };
        assert_eq!(bytes(Client::ALL), totals.bytes_read + totals.bytes_written);
        let writers = [Client::BinPrimitives, Client::BinEntries, Client::TileStore];
        assert_eq!(bytes(&writers), totals.bytes_written);
        assert_eq!(bytes(&[Client::TileStore]), u64::from(SIZE[0] * SIZE[1] * 8));
    }
}

#[test]
fn a_textured_fill_keeps_shading_busy_and_starves_geometry() {
    let (totals, profile, fragments) = count(Config::STANDARD, Memory::Ddr3, "filter-bilinear");
    let events = |event| profile[Counter::Events(event)];
    assert_eq!([totals.fragments, events(Event::FragmentShaded)], [fragments; 2]);
    assert_eq!(events(Event::TexelHit) + events(Event::TexelMiss), fragments);
    assert!((1..fragments / 4).contains(&events(Event::TexelMiss)));
    assert_eq!([Event::TileRendered, Event::TileRestored, Event::StateMiss].map(events), [2, 0, 1]);
    for (unit, activity) in [(Unit::Texture, Activity::Busy), (Unit::Setup, Activity::Starved)] {
        assert!(2 * profile[Counter::Clocks(unit, activity)] > totals.cycles, "{unit:?}");
    }
}

#[test]
fn many_lights_block_the_vertex_fetch_and_each_vertex_of_a_strip_is_transformed_once() {
    let (totals, profile, triangles) = count(Config::STANDARD, Memory::Ddr3, "lights-4");
    let strips = u64::from(SIZE[1] / 4);
    assert_eq!(totals.triangles, triangles);
    assert_eq!(profile[Counter::Events(Event::VertexMiss)], triangles + 2 * strips);
    let clocks = |unit, activity| profile[Counter::Clocks(unit, activity)];
    assert!(
        clocks(Unit::VertexFetch, Activity::Blocked) > clocks(Unit::VertexFetch, Activity::Busy)
    );
    assert!(clocks(Unit::VertexEngine, Activity::Busy) > clocks(Unit::Setup, Activity::Busy));
}

#[test]
fn the_small_preset_has_none() {
    let mut hardware = Hardware::new(&Setup { config: Config::SMALL, ..Setup::default() }).unwrap();
    assert_eq!(hardware.profile(), None);
}
