//! Checks the per-fragment operations by what they write to the tile.

use std::collections::{BTreeMap, VecDeque};

use isa::config::Feature;
use isa::field::Field;
use isa::format::CHANNEL_ONE;
use isa::memory::WORD_BYTES;
use isa::multisample::{Multisampling, SampleCount};
use isa::occlusion::Counting;
use isa::stream::Shaded;
use refmodel::fragment::Pixel;
use refmodel::multisample::masked;
use rtl_gen::tile::occlusion::{COUNTING, INCREMENTS, Increment};
use rtl_gen::tile::record::{Access, COLOUR, DEPTH, Fragment, Handling, Lanes, Spot, Survivors};
use rtl_gen::tile::samples::MULTISAMPLING;

use super::buffers::{Bytes, Canvas, compare, overlay};
use super::samples;
use crate::probe::{Checked, Checker, Flow, Now, Origin, Site};

/// A fragment on its way through shading.
struct Queued {
    fragment: Fragment,
    origin: Origin,
    handling: Handling,
    counting: Counting,
    multisampling: Multisampling,
    /// Counts its tile among all.
    tile: usize,
}

/// A write that is due.
struct Write {
    spot: Spot,
    bytes: Bytes,
    used: Lanes,
    /// Whether the unit may leave it out, since it changes nothing.
    is_optional: bool,
    origin: Origin,
}

/// The model's side of the unit.
#[derive(Default)]
struct Painter {
    /// The tiles that have fragments under way, and how many came before them.
    canvases: VecDeque<Canvas>,
    closed: usize,
    /// The tile of the next fragment.
    tile: usize,
    queued: VecDeque<Queued>,
    /// How many of those have their tests to come.
    untested: usize,
    /// The pixels of the quad at hand that are to be shaded.
    survivors: [bool; 4],
    /// The pixel that was shaded last, while its primitive goes on, and its colour.
    latest: Option<([u32; 2], Shaded)>,
    writes: [VecDeque<Write>; 2],
    /// The fragments that have passed and are not yet in an increment, by their count's word.
    passed: BTreeMap<u32, u32>,
}

impl Painter {
    /// Changes a fragment's pixel, and notes the write of a layer, which is due if `change` says so.
    fn write(
        &mut self,
        now: &Now,
        it: &Queued,
        layer: usize,
        change: impl FnOnce(&mut Pixel) -> bool,
    ) -> bool {
        let (canvas, [x, y]) = (&mut self.canvases[it.tile - self.closed], it.fragment.position);
        let pixel = &mut canvas.pixels[(y * now.config.tile_side + x) as usize];
        let of = |pixel: &Pixel| {
            if layer == COLOUR { pixel.colour } else { pixel.depth_stencil.to_bytes() }
        };
        let (old, passed) = (of(pixel), change(pixel));
        let (spot, bytes) = (Spot { position: [x, y], bank: canvas.bank }, of(pixel));
        let is_optional = layer == DEPTH && bytes == old;
        self.writes[layer].push_back(Write {
            spot,
            bytes,
            used: canvas.used[layer],
            is_optional,
            origin: it.origin,
        });
        passed
    }

    /// The early tests. Gives the survivors of a quad that it ends.
    fn admit(&mut self, now: &Now, mut it: Queued, count_log2: u32) -> Option<Survivors> {
        let (Fragment { position: [x, y], depth, live, ends_quad, last }, treatment) =
            (it.fragment, it.handling.treatment);
        if live && treatment.tests_early {
            let operations = treatment.operations;
            it.fragment.live = self.write(now, &it, DEPTH, |it| {
                it.test(&operations, depth, operations.stencil.reference)
            });
        }
        self.survivors[(x % 2 + (y >> count_log2) % 2 * 2) as usize] |=
            it.fragment.live && !treatment.clears;
        self.tile += usize::from(last && it.handling.closes_tile);
        self.untested += usize::from(!treatment.tests_early);
        self.queued.push_back(it);
        ends_quad.then(|| Survivors { pixels: std::mem::take(&mut self.survivors), last })
    }

    /// The late tests, and the colour.
    fn paint(&mut self, now: &Now, it: &Queued, mut shaded: Shaded, count_log2: u32) {
        let ([x, y], treatment) = (it.fragment.position, it.handling.treatment);
        if let Some(count) = SampleCount::of(1 << count_log2) {
            let pixel = (x % 2 + (y >> count_log2) % 2 * 2) as usize;
            shaded = masked(&it.multisampling, count, shaded, pixel, y % count.get());
        }
        let operations = treatment.operations;
        let judge = |pixel: &mut Pixel| {
            let colour = pixel.colour;
            let passed = pixel.apply(&operations, &shaded, it.fragment.depth);
            pixel.colour = colour;
            passed
        };
        if treatment.tests_early || self.write(now, it, DEPTH, judge) {
            if operations.mask.colour.contains(&true) {
                self.write(now, it, COLOUR, |pixel| {
                    pixel.paint(&operations, shaded.colour);
                    true
                });
            }
            if let Some(address) = it.counting.word() {
                *self.passed.entry(address / WORD_BYTES).or_default() += 1;
            }
        }
    }

    /// Finishes the oldest fragment, if its colour has come. Gives the bank of a tile that it closes.
    fn finish(
        &mut self,
        now: &mut Now,
        colours: Flow<Shaded>,
        count_log2: u32,
    ) -> Option<Option<bool>> {
        let Queued { fragment, handling, .. } = *self.queued.front()?;
        let pixel = [fragment.position[0], fragment.position[1] >> count_log2];
        let shaded = match self.latest {
            _ if !fragment.live || handling.treatment.clears => {
                Shaded { colour: [CHANNEL_ONE; 4], ..Shaded::ZERO }
            }
            Some((latest, shaded)) if latest == pixel => shaded,
            _ => now.pop(colours)?,
        };
        let it = self.queued.pop_front()?;
        if fragment.live {
            self.latest = Some((pixel, shaded));
            self.paint(now, &it, shaded, count_log2);
        }
        self.latest = self.latest.filter(|_| !fragment.last);
        self.untested -= usize::from(!handling.treatment.tests_early);
        let closes = fragment.last && handling.closes_tile;
        self.closed += usize::from(closes);
        Some(closes.then(|| self.canvases.pop_front()).flatten().map(|it| it.bank))
    }

    fn check_write(
        &mut self,
        now: &Now,
        layer: usize,
        port: Flow<Access>,
        found: Access,
    ) -> Checked {
        let (bytes, queue) = (found.pixel.to_le_bytes(), &mut self.writes[layer]);
        let is_it =
            |it: &Write| it.spot == found.destination && overlay(it.used, it.bytes, bytes) == bytes;
        let next = queue.iter().position(|it| is_it(it) || !it.is_optional);
        let at_spot = queue
            .iter()
            .take(next.map_or(usize::MAX, |at| at + 1))
            .rposition(|it| it.spot == found.destination);
        let Some(at) = at_spot.or(next) else { return now.surplus(port) };
        let Write { spot, bytes: due, used, origin, .. } = queue[at];
        now.compare::<Spot>(
            &format!("access_{layer}_destination"),
            origin,
            spot,
            found.destination,
        )?;
        compare(now, &format!("access_{layer}_pixel"), origin, overlay(used, due, bytes), bytes)?;
        queue.drain(..=at);
        Ok(())
    }
}

pub fn check(site: &mut Site, engine: u32) -> Checker {
    let (samples, counts) = (samples(site), site.config.has(Feature::OcclusionCounts));
    let handlings = site.input::<Handling>("handlings");
    let countings = site.beside::<Counting>("handlings", counts, COUNTING);
    let states = site.beside::<Multisampling>(
        "handlings",
        site.config.has(Feature::Multisampling),
        MULTISAMPLING,
    );
    let fragments = site.input_from::<Fragment>("fragments", "rasterize.fragments");
    let (survivors, counted) = (site.output::<Survivors>("survivors"), site.pulses("counted"));
    site.may_lead(counted);
    site.serves_others(1);
    let colours = site.input::<Shaded>("shaded");
    let ports = [COLOUR, DEPTH]
        .map(|at| site.flagged::<Access>(&format!("access_{at}_writes"), &format!("access_{at}")));
    let finished = [0, 1].map(|bank| site.pulses(&format!("finished_{bank}")));
    let closing = site.level::<[bool; 2]>("finished");
    let increments = counts.then(|| site.watched::<Increment>(INCREMENTS));
    let mut painter = Painter::default();
    Box::new(move |now| {
        let count_log2 = now.get(&samples).count_log2;
        painter.canvases.extend(now.ledger.tiles.canvases.entry(engine).or_default().drain(..));
        loop {
            if let Some(closed) = painter.finish(now, colours, count_log2) {
                closed.into_iter().for_each(|bank| {
                    now.expect(finished[usize::from(bank)], Origin::default(), true)
                });
                continue;
            }
            let has_tile = painter.tile < painter.closed + painter.canvases.len();
            let may_test =
                |it: &Handling| has_tile && (painter.untested == 0 || !it.treatment.tests_early);
            let Some(handling) =
                (now.queued(fragments) > 0).then(|| now.peek(handlings)).flatten().filter(may_test)
            else {
                break;
            };
            let Some((fragment, origin)) = now.take(fragments) else { break };
            let (counting, multisampling) =
                (now.peek(countings).unwrap_or_default(), now.peek(states).unwrap_or_default());
            if fragment.last {
                let _ = (now.pop(handlings), now.pop(countings), now.pop(states));
            }
            if fragment.live && !handling.treatment.clears {
                now.expect(counted, origin, true);
            }
            let queued =
                Queued { fragment, origin, handling, counting, multisampling, tile: painter.tile };
            painter
                .admit(now, queued, count_log2)
                .into_iter()
                .for_each(|it| now.expect(survivors, origin, it));
        }
        for (layer, port) in ports.into_iter().enumerate() {
            now.pop(port).map_or(Ok(()), |found| painter.check_write(now, layer, port, found))?;
        }
        for (bank, _) in [false, true].into_iter().zip(now.get(&closing)).filter(|it| it.1) {
            painter.writes[DEPTH].retain(|it| it.spot.bank != bank || !it.is_optional);
        }
        now.owes(ports[COLOUR], painter.writes[COLOUR].front().map(|it| it.origin));
        if painter.queued.is_empty() {
            now.owes(
                ports[DEPTH],
                painter.writes[DEPTH].iter().find(|it| !it.is_optional).map(|it| it.origin),
            );
        } else {
            now.owes(ports[DEPTH], None);
        }
        if let Some(increments) = increments {
            if let Some(found) = now.pop(increments) {
                let left = painter.passed.remove(&found.word).unwrap_or(0);
                let wanted = Increment { fragments: found.fragments.min(left), ..found };
                now.compare::<Increment>(INCREMENTS, Origin::default(), wanted, found)?;
                painter.passed.extend(
                    (left > found.fragments).then_some((found.word, left - found.fragments)),
                );
            }
            now.owes(
                increments,
                (painter.canvases.is_empty() && !painter.passed.is_empty()).then(Origin::default),
            );
        }
        Ok(())
    })
}
