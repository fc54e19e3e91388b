//! Checks the binner by what it leaves in scratch memory. A tile's list must have, in their order,
//! all the primitives and clears that have a fragment there. It may have more that have none.

use std::array::from_fn;
use std::collections::HashSet;

use isa::bin::{CountedSetting, Order, OrderKind, Setting, Treatment};
use isa::config::Feature;
use isa::field::Field;
use isa::format::{CHANNEL_ONE, DEPTH_ONE, MAX_SIDE};
use isa::memory::{BLOCK_BYTES, DepthStencil};
use isa::multisample::{Multisampling, SampleCount};
use isa::occlusion::{Counting, ExtendedOperations};
use isa::state::{ClearState, Comparison, Operations, Rectangle, StencilAction};
use isa::stream::{Primitive, Shaded, Shape};
use refmodel::fragment::Pixel;
use refmodel::multisample::SampleRasterizer;
use refmodel::rasterize::{Rasterizer, overlap};
use refmodel::shade::Shader;
use rtl_gen::tile::record::{COLOUR, DEPTH, Lanes, Pass, Visit};
use rtl_gen::tile::samples::Samples;

use super::buffers::with_backdrop;
use super::scratch::{Record, Scratch};
use super::{area_of, samples};
use crate::probe::{Checked, Checker, Finding, Now, Origin, Site, Symptom};

/// Two pixels that have no bit in common.
const UNLIKE: [[[u8; 4]; 2]; 2] = [[[0; 4]; 2], [[u8::MAX; 4]; 2]];

/// A primitive or a clear, with its bounds cut to the target.
struct Item {
    origin: Origin,
    primitive: Primitive,
    clear: Option<ClearState>,
    /// A primitive's varying words.
    words: Vec<u64>,
}

/// What is bound, and what has been binned for it.
#[derive(Default)]
struct Binned {
    pass: Pass,
    samples: Samples,
    items: Vec<Item>,
}

fn is_empty(area: &Rectangle) -> bool {
    (0..2).any(|axis| area.start[axis] >= area.end[axis])
}

/// Each layer of each of the [`UNLIKE`] pixels after a change.
fn changed(change: impl Fn(&mut Pixel)) -> [[[u8; 4]; 2]; 2] {
    UNLIKE.map(|[colour, depth]| {
        let mut pixel = Pixel { colour, depth_stencil: DepthStencil::from_bytes(depth) };
        change(&mut pixel);
        [pixel.colour, pixel.depth_stencil.to_bytes()]
    })
}

/// The bytes of each layer that fragments under these operations may depend on or change.
fn needed(Operations { stencil, depth_test, mask, .. }: Operations) -> [Lanes; 2] {
    let compares = |test| !matches!(test, Comparison::Never | Comparison::Always);
    let acts =
        [stencil.on_fail, stencil.on_depth_fail, stencil.on_pass] != [StencilAction::Keep; 3];
    let depth = if compares(depth_test) || mask.depth { DEPTH_ONE } else { 0 };
    let stencil = u8::from(compares(stencil.test) || acts && mask.stencil != 0);
    [[mask.colour.contains(&true); 4], DepthStencil { depth, stencil }.to_bytes().map(|it| it != 0)]
}

impl Binned {
    fn whole(&self) -> Rectangle {
        Rectangle { start: [0; 2], end: self.pass.size }
    }

    fn obey(&mut self, Order { kind, target, scratch, .. }: Order, samples: Samples) {
        match kind {
            OrderKind::Target => {
                self.pass.size = [target.width, target.height].map(|side| side.min(MAX_SIDE));
                self.pass.layers[COLOUR].address = target.colour / BLOCK_BYTES;
                self.pass.layers[DEPTH].address = target.depth_stencil / BLOCK_BYTES;
                self.samples = samples;
            }
            OrderKind::Scratch => self.pass.scratch = scratch.address / BLOCK_BYTES,
            _ => self.pass.size = [0; 2],
        }
    }

    fn push(&mut self, origin: Origin, mut primitive: Primitive, clear: Option<ClearState>) {
        primitive.bounds.end = overlap(&primitive.bounds, &self.whole()).end;
        primitive.state -= primitive.state % BLOCK_BYTES;
        self.items.push(Item { origin, primitive, clear, words: Vec::new() });
    }

    fn multisampling(&self, now: &Now, item: &Item) -> Multisampling {
        let operations = now.memory.load::<ExtendedOperations>(item.primitive.state);
        operations.ok().filter(|_| self.samples.count_log2 > 0).unwrap_or_default().multisampling
    }

    fn has_fragment(&self, now: &Now, item: &Item, area: &Rectangle) -> bool {
        match SampleCount::of(1 << self.samples.count_log2) {
            _ if is_empty(&overlap(&item.primitive.bounds, area)) => false,
            _ if item.clear.is_some() => true,
            Some(count) => {
                let state = self.multisampling(now, item);
                SampleRasterizer::new(&item.primitive, count, state).quads(area).next().is_some()
            }
            None => Rasterizer::new(&item.primitive).quads(area).next().is_some(),
        }
    }

    /// Whether a record stands for an item.
    fn check_record(&self, now: &Now, item: &Item, record: &Record) -> Checked {
        let (origin, found) = (item.origin, record.setting);
        let Treatment { operations, tests_early, clears } = found.base.treatment;
        now.compare::<bool>("treatment_clears", origin, item.clear.is_some(), clears)?;
        if let Some(clear) = item.clear {
            let [a, b] =
                [&item.primitive, &record.primitive].map(|it| (it.shape, it.smooth, it.bounds));
            now.compare::<Shape>("clear_shape", origin, a.0, b.0)?;
            now.compare::<bool>("clear_smooth", origin, a.1, b.1)?;
            now.compare::<Rectangle>("clear_bounds", origin, a.2, b.2)?;
            let (white, depth) =
                (Shaded { colour: [CHANNEL_ONE; 4], ..Shaded::ZERO }, record.primitive.depth);
            now.compare::<[u32; 2]>(
                "clear_depth",
                origin,
                [clear.depth; 2],
                [depth.least, depth.greatest],
            )?;
            let painted = changed(|pixel| _ = pixel.apply(&operations, &white, clear.depth));
            now.compare::<[[[u8; 4]; 2]; 2]>(
                "cleared",
                origin,
                changed(|it| it.clear(&clear)),
                painted,
            )?;
            let wanted = CountedSetting {
                counting: Counting { counts: false, ..found.counting },
                multisampling: Multisampling::ZERO,
                ..found
            };
            now.compare::<CountedSetting>("setting", origin, wanted, found)?;
        } else {
            now.compare::<Primitive>("primitive", origin, item.primitive, record.primitive)?;
            let scratch = Scratch { memory: now.memory, block: self.pass.scratch };
            let words = scratch.words(record.varyings_start, record.varying_words);
            now.compare_all::<u64>("varyings", origin, &item.words, &words)?;
            let state = item.primitive.state;
            if let (Ok(shader), Ok(whole)) = (
                Shader::load(now.memory, now.config, state),
                now.memory.load::<ExtendedOperations>(state),
            ) {
                let multisampling = self.multisampling(now, item);
                let loses_samples =
                    multisampling.alpha_to_coverage || multisampling.dropped.contains(&true);
                let tests_early = tests_early && shader.tests_early() && !loses_samples;
                let treatment = Treatment { operations: whole.base, tests_early, clears };
                let counting = if now.config.has(Feature::OcclusionCounts) {
                    whole.counting
                } else {
                    Counting::ZERO
                };
                let wanted = CountedSetting {
                    base: Setting { treatment, ..found.base },
                    counting,
                    multisampling,
                };
                now.compare::<CountedSetting>("setting", origin, wanted, found)?;
            }
        }
        let used = self.pass.layers.map(|layer| layer.used);
        let wanted = from_fn(|at| from_fn(|lane| used[at][lane] || needed(operations)[at][lane]));
        now.compare::<[Lanes; 2]>("pass_used", origin, wanted, used)
    }

    /// Whether these items, which open the pass, leave a tile as its backdrop does.
    fn check_backdrop(&self, now: &Now, items: &[&Item], area: &Rectangle) -> Checked {
        let clears = || items.iter().filter_map(|item| item.clear.map(|clear| (item, clear)));
        for (item, _) in clears() {
            let area = overlap(area, &self.whole());
            now.compare::<Rectangle>(
                "backdrop_area",
                item.origin,
                overlap(&area, &item.primitive.bounds),
                area,
            )?;
        }
        let cleared = changed(|pixel| clears().for_each(|(_, clear)| pixel.clear(&clear)));
        let found =
            UNLIKE.map(|pixel| from_fn(|at| with_backdrop(&self.pass.layers[at], pixel[at])));
        let origin = items.last().map(|it| it.origin).unwrap_or_default();
        now.compare::<[[[u8; 4]; 2]; 2]>("backdrop", origin, cleared, found)
    }

    /// Finds the item of each record.
    fn pair(
        &self,
        now: &Now,
        items: &[&Item],
        records: &[Record],
        area: &Rectangle,
    ) -> Result<Vec<(Record, Origin)>, Box<Finding>> {
        let (mut records, mut list) = (records.iter().peekable(), Vec::new());
        let tile = || format!("the tile from x {} y {}", area.start[0], area.start[1]);
        for item in items {
            match records.peek().map(|record| self.check_record(now, item, record)) {
                Some(Ok(())) => list.extend(records.next().map(|&record| (record, item.origin))),
                _ if !self.has_fragment(now, item, area) => {}
                Some(Err(finding)) => return Err(finding),
                None => return now.missing(item.origin, format!("an entry for {}", tile())),
            }
        }
        let surplus = || Symptom::Surplus { what: format!("an entry for {}", tile()) };
        records.next().map_or(Ok(list), |_| now.fail(Origin::default(), surplus()))
    }

    fn visit(&self, now: &mut Now, visit: &Visit) -> Checked {
        let area = area_of(visit.tile, now.config);
        let records =
            Scratch { memory: now.memory, block: self.pass.scratch }.list(visit, &area, now.config);
        let items: Vec<_> = self
            .items
            .iter()
            .filter(|it| !is_empty(&overlap(&it.primitive.bounds, &area)))
            .collect();
        let may_open = |item: &&&Item| {
            visit.has_backdrop && (item.clear.is_some() || !self.has_fragment(now, item, &area))
        };
        // Which of the first clears make the backdrop is the binner's choice.
        let split = |first: usize| {
            if visit.has_backdrop {
                self.check_backdrop(now, &items[..first], &area)?;
            }
            self.pair(now, &items[first..], &records, &area)
        };
        let opening = &items[..items.iter().take_while(may_open).count()];
        let mut ends = (1..=opening.len()).rev().filter(|&end| opening[end - 1].clear.is_some());
        let first = split(ends.next().unwrap_or(0));
        let list =
            ends.chain([0]).fold(first, |found, end| found.or_else(|it| split(end).or(Err(it))))?;
        now.ledger.tiles.lists.insert(visit.tile, list);
        Ok(())
    }

    /// No item may have a fragment in a tile that was not visited.
    fn check_rest(&self, now: &Now, visited: &HashSet<[u32; 2]>) -> Checked {
        for item in self.items.iter().filter(|it| !is_empty(&it.primitive.bounds)) {
            let (Rectangle { start, end }, side) = (item.primitive.bounds, now.config.tile_side);
            let tiles = |axis: usize| start[axis] / side..end[axis].div_ceil(side);
            let mut tiles = tiles(1).flat_map(|row| tiles(0).map(move |column| [column, row]));
            let is_missed = |tile: &[u32; 2]| {
                !visited.contains(tile) && self.has_fragment(now, item, &area_of(*tile, now.config))
            };
            if let Some([column, row]) = tiles.find(is_missed) {
                return now.missing(
                    item.origin,
                    format!("a visit to the tile in column {column}, row {row}"),
                );
            }
        }
        Ok(())
    }
}

pub fn check(site: &mut Site) -> Checker {
    let (pass, rendering) = (site.level::<Pass>("pass"), site.pin("rendering"));
    let has_samples = site.config.has(Feature::Multisampling);
    let (samples, pass_samples) =
        (samples(site), site.level_if::<Samples>(has_samples, "pass_samples"));
    let orders = site.input_from::<Order>("orders", "command.orders");
    let primitives = site.input_from::<Primitive>("primitives", "setup.primitives");
    let (varyings, visits) = (site.input::<u64>("varyings"), site.watched::<Visit>("visits"));
    site.when_taken(orders);
    site.when_taken(primitives);
    site.when_taken(varyings);
    let (mut binned, mut rendered, mut visited) =
        (Binned::default(), None::<Binned>, HashSet::new());
    Box::new(move |now| {
        let hand_over = |now: &mut Now, binned: &mut Binned| {
            let mut items = std::mem::take(&mut binned.items);
            for item in items.iter_mut().filter(|it| it.clear.is_none()) {
                item.words =
                    now.pop_all(varyings, 3 * item.primitive.varyings.words()).unwrap_or_default();
            }
            Binned { items, pass: binned.pass, samples: binned.samples }
        };
        if now.is_high(rendering) && rendered.is_none() {
            let (mut handed, found) = (hand_over(now, &mut binned), now.get(&pass));
            let mut wanted = Pass { size: handed.pass.size, scratch: handed.pass.scratch, ..found };
            (0..2).for_each(|at| wanted.layers[at].address = handed.pass.layers[at].address);
            now.compare::<Pass>("pass", Origin::default(), wanted, found)?;
            now.compare::<Samples>(
                "pass_samples",
                Origin::default(),
                handed.samples,
                now.get(&pass_samples),
            )?;
            (handed.pass, now.ledger.height) = (found, found.size[1]);
            rendered = Some(handed);
        }
        if let Some(visit) = now.pop(visits) {
            let Some(rendered) = rendered.as_ref().filter(|_| visited.insert(visit.tile)) else {
                return now.surplus(visits);
            };
            rendered.visit(now, &visit)?;
        }
        if let Some(rendered) = rendered.take_if(|_| !now.is_high(rendering)) {
            rendered.check_rest(now, &std::mem::take(&mut visited))?;
        }
        if let Some((primitive, origin)) = now.take(primitives) {
            binned.push(origin, primitive, None);
        }
        match now.take(orders) {
            Some((Order { kind: OrderKind::Clear, clear, .. }, origin)) => {
                let primitive =
                    Primitive { shape: Shape::Box, bounds: clear.area, ..Primitive::ZERO };
                binned.push(
                    origin,
                    primitive,
                    Some(now.memory.load::<ClearState>(clear.state).unwrap_or_default()),
                );
            }
            Some((order, _)) => {
                hand_over(now, &mut binned).check_rest(now, &HashSet::new())?;
                binned.obey(order, now.get(&samples));
            }
            None => {}
        }
        Ok(())
    })
}
