//! Checks the tile half.

mod bin;
mod buffers;
mod dispatch;
mod fragment;
mod list;
mod rasterize;
mod scratch;

use std::collections::{HashMap, VecDeque};

use isa::Config;
use isa::config::Feature;
use isa::memory::WORD_BYTES;
use isa::state::Rectangle;
use isa::stream::{Burst, WriteWord};
use rtl_gen::tile::occlusion::{INCREMENTS, Increment, WRITER};
use rtl_gen::tile::record::{Handling, Listed, Visit};
use rtl_gen::tile::samples::{SAMPLES, Samples};

use super::memory::word_at;
use super::{Checker, Level, Origin, Place, Site, Survey};
use buffers::Canvas;
use scratch::Record;

/// What its checkers tell one another.
#[derive(Default)]
pub struct Ledger {
    /// The list of each tile that is being visited, as the binner wrote it.
    lists: HashMap<[u32; 2], Vec<(Record, Origin)>>,
    /// For each engine, the tiles that have been leased and not yet painted on.
    canvases: HashMap<u32, VecDeque<Canvas>>,
}

pub fn watch_binning(survey: &mut Survey, half: &Place) {
    let bin = half.part("bin");
    survey.watch(&bin, bin::check);
    survey.watch(half, |site| check_dealing(site, half, &bin));
}

pub fn watch_engine(survey: &mut Survey, half: &Place, index: u32) {
    let engine = half.copy("tile_engine", index);
    let [list, tile, rasterize, fragment, dispatch] =
        ["list", "tile", "rasterize", "fragment", "dispatch"].map(|it| engine.part(it));
    let listed = (&list, "listed");
    survey.watch(&list, list::check);
    survey.watch(&tile, |site| buffers::check(site, index));
    survey.relay_as::<Listed, isa::stream::Primitive>(
        &engine,
        listed,
        (&rasterize, "primitives"),
        |it| Some(it.primitive),
    );
    survey.relay_as::<Listed, Handling>(&engine, listed, (&fragment, "handlings"), |it| {
        Some(it.handling)
    });
    survey.relay::<Listed>(&engine, listed, (&dispatch, "listed"));
    survey.watch(&rasterize, rasterize::check);
    survey.watch(&fragment, |site| fragment::check(site, index));
    survey.watch(&dispatch, dispatch::check);
}

pub fn watch_counts(survey: &mut Survey, half: &Place) {
    if survey.config.has(Feature::OcclusionCounts) {
        survey.watch(&half.part("occlusion"), check_counts);
    }
}

/// A unit's input of the target's samples.
fn samples(site: &mut Site) -> Level<Samples> {
    site.level_if(site.config.has(Feature::Multisampling), SAMPLES)
}

/// The pixels of a tile, even those past the target.
fn area_of(tile: [u32; 2], config: &Config) -> Rectangle {
    let start = tile.map(|index| index * config.tile_side);
    Rectangle { start, end: start.map(|at| at + config.tile_side) }
}

/// The pixels of each band in which a tile of a target of this `height` is rendered.
fn bands(tile: Rectangle, height: u32, samples: Samples) -> impl Iterator<Item = Rectangle> {
    let rows = ((tile.end[1] - tile.start[1]) >> samples.count_log2).max(1);
    (tile.start[1]..tile.end[1].min(height))
        .step_by(rows as usize)
        .map(move |row| Rectangle { start: [tile.start[0], row], end: [tile.end[0], row + rows] })
}

/// The half's own work: each visit goes to one engine, and their counts of fragments add up.
fn check_dealing(site: &mut Site, half: &Place, bin: &Place) -> Checker {
    let visits = site.at(bin, |it| it.input::<Visit>("visits"));
    let count = site.config.tile_engines;
    let engine = |at| {
        site.at(&half.copy("tile_engine", at), |it| {
            (it.watched::<Visit>("visits"), it.pin("counted"))
        })
    };
    let engines: Vec<_> = (0..count).map(engine).collect();
    let fragments = site.pin("fragments");
    engines.iter().for_each(|it| site.blocks(it.0));
    Box::new(move |now| {
        for &(dealt, _) in &engines {
            if let Some(found) = now.pop(dealt) {
                let Some(visit) = now.pop(visits) else { return now.surplus(dealt) };
                now.compare::<Visit>("visits", Origin::default(), visit, found)?;
            }
        }
        let counted = engines.iter().map(|it| now.bits(it.1)).sum();
        now.compare::<u64>("fragments", Origin::default(), counted, now.bits(fragments))
    })
}

fn check_counts(site: &mut Site) -> Checker {
    site.serves_others(1);
    let increments = site.input::<Increment>(INCREMENTS);
    let bursts = site.output::<Burst>(&format!("{WRITER}_requests"));
    let words = site.output::<WriteWord>(&format!("{WRITER}_words"));
    Box::new(move |now| {
        if let Some(Increment { word, fragments }) = now.pop(increments) {
            let address = word * WORD_BYTES;
            let data = word_at(now, address).wrapping_add(fragments.into());
            now.expect(bursts, Origin::default(), Burst { address, words: 1 });
            now.expect(words, Origin::default(), WriteWord { data, strobes: u8::MAX.into() });
        }
        Ok(())
    })
}
