//! Checks the tiles on the chip: each read gives the pixel's latest value, and so does each store.

use std::array::from_fn;
use std::collections::{HashMap, VecDeque};

use isa::format::Address;
use isa::memory::{BLOCK_BYTES, DepthStencil, PIXEL_BYTES, row_bytes};
use isa::multisample::SampleCount;
use isa::state::Rectangle;
use isa::stream::{Burst, WriteWord};
use refmodel::fragment::Pixel;
use refmodel::multisample::resolve;
use rtl_gen::tile::record::{Access, COLOUR, DEPTH, Lanes, Layer, Lease, Pass, Spot, Visit};
use rtl_gen::tile::samples::Samples;

use super::{area_of, bands, samples};
use crate::probe::memory::words_of;
use crate::probe::{Checked, Checker, Now, Origin, Site};

/// A bank is lent again so many clocks after it has been restored.
const RESTORE_CLOCKS: u64 = 4;

/// One layer of a pixel.
pub type Bytes = [u8; 4];

/// A tile as it is leased.
pub struct Canvas {
    pub bank: bool,
    /// The bytes of each layer that mean anything.
    pub used: [Lanes; 2],
    /// Row by row.
    pub pixels: Vec<Pixel>,
}

/// The bytes of `new` in `lanes`, and those of `old` elsewhere.
pub fn overlay(lanes: Lanes, new: Bytes, old: Bytes) -> Bytes {
    from_fn(|at| if lanes[at] { new[at] } else { old[at] })
}

pub fn with_backdrop(layer: &Layer, old: Bytes) -> Bytes {
    overlay(layer.cleared, layer.backdrop.to_le_bytes(), old)
}

/// The target of a pass, whose places are pixels or else samples.
#[derive(Default)]
struct Surface {
    pass: Pass,
    samples: Samples,
    /// What has been cleared or written on the chip, by its layer and its place.
    written: HashMap<(usize, [u32; 2]), Bytes>,
}

impl Surface {
    fn address(&self, block: u32, [x, y]: [u32; 2]) -> u32 {
        (block * BLOCK_BYTES).wrapping_add(y * row_bytes(self.pass.size[0]) + x * PIXEL_BYTES)
    }

    /// The place that lies at an address, in a buffer of so many rows.
    fn place(&self, block: u32, rows: u32, address: u32) -> Option<[u32; 2]> {
        let (offset, row) =
            (address.checked_sub(block * BLOCK_BYTES)?, row_bytes(self.pass.size[0]));
        let place = [offset.checked_rem(row)? / PIXEL_BYTES, offset / row];
        (place[0] < self.pass.size[0] && place[1] < rows).then_some(place)
    }

    fn rows(&self) -> u32 {
        self.pass.size[1] << self.samples.count_log2
    }

    fn has(&self, [x, y]: [u32; 2]) -> bool {
        x < self.pass.size[0] && y < self.rows()
    }

    fn stored(&self, now: &Now, block: u32, place: [u32; 2]) -> Bytes {
        now.memory.array(self.address(block, place)).unwrap_or_default()
    }

    fn latest(&self, now: &Now, layer: usize, place: [u32; 2]) -> Bytes {
        let written = self.written.get(&(layer, place)).copied();
        written.unwrap_or_else(|| self.stored(now, self.pass.layers[layer].address, place))
    }

    fn mean(&self, now: &Now, [x, y]: [u32; 2]) -> Option<Bytes> {
        let count = SampleCount::of(1 << self.samples.count_log2)?;
        Some(resolve(count, |sample| self.latest(now, COLOUR, [x, y * count.get() + sample])))
    }

    fn origin(&self, now: &Now, [x, y]: [u32; 2]) -> Origin {
        now.at_pixel(Origin::default(), [x, y >> self.samples.count_log2])
    }

    /// What belongs at an address, if that is a pixel's.
    fn due_at(&self, now: &Now, address: u32) -> Option<(Bytes, Origin)> {
        let of_layer = |layer: usize| {
            let place = self.place(self.pass.layers[layer].address, self.rows(), address)?;
            Some((self.latest(now, layer, place), self.origin(now, place)))
        };
        of_layer(COLOUR).or_else(|| of_layer(DEPTH)).or_else(|| {
            let pixel = self.place(self.samples.resolved, self.pass.size[1], address)?;
            Some((self.mean(now, pixel)?, now.at_pixel(Origin::default(), pixel)))
        })
    }

    fn check_store(&self, now: &Now, address: u32, word: WriteWord) -> Checked {
        for (half, &found) in (0..).zip(word.data.to_le_bytes().as_chunks().0) {
            let (address, lanes) = (
                address + half * PIXEL_BYTES,
                from_fn(|at| word.strobes >> (half * PIXEL_BYTES + at as u32) & 1 == 1),
            );
            if lanes.contains(&true) {
                let Some((due, origin)) = self.due_at(now, address) else {
                    let first = self.address(self.pass.layers[COLOUR].address, [0; 2]);
                    return now.compare::<Address>(
                        "tile_store_requests_address",
                        Origin::default(),
                        first,
                        address,
                    );
                };
                compare(now, "tile_store_words_data", origin, overlay(lanes, due, found), found)?;
            }
        }
        Ok(())
    }

    /// The unit is idle, so all that was written must be in memory.
    fn check_stored(&self, now: &Now) -> Checked {
        let is_lost = |(&(layer, place), &bytes): (&(usize, [u32; 2]), &Bytes)| {
            let pixel = [place[0], place[1] >> self.samples.count_log2];
            let mean = self.mean(now, pixel).filter(|_| layer == COLOUR);
            let is_stored = self.stored(now, self.pass.layers[layer].address, place) == bytes
                && mean.is_none_or(|mean| mean == self.stored(now, self.samples.resolved, pixel));
            (!is_stored).then_some(place)
        };
        let lost = self.written.iter().filter_map(is_lost).min();
        lost.map_or(Ok(()), |place| now.missing(self.origin(now, place), "the store of that pixel"))
    }

    /// The places of a band, of which a bank holds as many as of a plain tile.
    fn places(&self, band: &Rectangle) -> impl Iterator<Item = [u32; 2]> + use<> {
        let (Rectangle { start, end }, shift) = (*band, self.samples.count_log2);
        (start[1] << shift..end[1] << shift)
            .flat_map(move |y| (start[0]..end[0]).map(move |x| [x, y]))
    }

    fn clear(&mut self, now: &Now, band: &Rectangle) {
        for (at, layer) in
            self.pass.layers.into_iter().enumerate().filter(|it| it.1.cleared.contains(&true))
        {
            for place in self.places(band) {
                if self.has(place) {
                    self.written
                        .insert((at, place), with_backdrop(&layer, self.latest(now, at, place)));
                }
            }
        }
    }

    fn canvas(&self, now: &Now, band: &Rectangle, bank: bool) -> Canvas {
        let pixel = |place| {
            let [colour, depth] = [COLOUR, DEPTH].map(|layer| self.latest(now, layer, place));
            Pixel { colour, depth_stencil: DepthStencil::from_bytes(depth) }
        };
        let pixels =
            self.places(band).map(|it| if self.has(it) { pixel(it) } else { Pixel::default() });
        Canvas { bank, used: self.pass.layers.map(|it| it.used), pixels: pixels.collect() }
    }
}

pub fn compare(now: &Now, name: &str, origin: Origin, model: Bytes, verilog: Bytes) -> Checked {
    now.compare::<u32>(name, origin, u32::from_le_bytes(model), u32::from_le_bytes(verilog))
}

/// A bank that the fragment unit has.
#[derive(Clone, Copy)]
struct Lent {
    /// Its first place.
    start: [u32; 2],
    is_bare: bool,
}

pub fn check(site: &mut Site, engine: u32) -> Checker {
    site.has_idle();
    let (pass, samples) = (site.level::<Pass>("pass"), samples(site));
    let (access, stored) = (site.level::<[Access; 2]>("access"), site.level::<[u32; 2]>("stored"));
    let finished = site.level::<[bool; 2]>("finished");
    let [idle, lacking, restored] = ["idle", "lacking", "restored"].map(|it| site.pin(it));
    let (visits, leases) = (site.input::<Visit>("visits"), site.watched::<Lease>("leases"));
    site.serves_others(1);
    let (bursts, words) = (
        site.watched::<Burst>("tile_store_requests"),
        site.watched::<WriteWord>("tile_store_words"),
    );
    let (mut surface, mut unleased, mut addresses) =
        (Surface::default(), VecDeque::new(), VecDeque::new());
    let (mut banks, mut reads) = ([None::<Lent>; 2], [None::<(Bytes, Origin)>; 2]);
    let (mut visited_at, mut lacked_at) = (0, 0);
    Box::new(move |now| {
        if let Some(visit) = now.pop(visits) {
            (surface.pass, surface.samples, visited_at) =
                (now.get(&pass), now.get(&samples), now.cycle);
            for band in
                bands(area_of(visit.tile, now.config), surface.pass.size[1], surface.samples)
            {
                if visit.has_backdrop {
                    surface.clear(now, &band);
                }
                unleased.extend(visit.has_list.then_some(band));
            }
        }
        if let Some(Lease { bank, is_bare }) = now.pop(leases) {
            let Some(band) = unleased.pop_front() else { return now.surplus(leases) };
            let start = [band.start[0], band.start[1] << surface.samples.count_log2];
            banks[usize::from(bank)] = Some(Lent { start, is_bare });
            let canvas = surface.canvas(now, &band, bank);
            now.ledger.tiles.canvases.entry(engine).or_default().push_back(canvas);
        }
        now.owes(
            leases,
            (!unleased.is_empty() && banks.iter().all(Option::is_none)).then(Origin::default),
        );
        now.owes(words, (now.is_high(lacking) && !now.is_high(restored)).then(Origin::default));

        if now.is_high(lacking) || now.is_high(restored) {
            lacked_at = now.cycle;
        }
        // Most clocks of a tile are those of its load and its store.
        if banks.iter().any(Option::is_some) {
            let place_of = |spot: Spot| {
                let lent = banks[usize::from(spot.bank)]?;
                Some((
                    from_fn(|axis| lent.start[axis] + spot.position[axis] % now.config.tile_side),
                    lent,
                ))
            };
            for (layer, (access, found)) in
                now.get(&access).into_iter().zip(now.get(&stored)).enumerate()
            {
                let (used, found) = (surface.pass.layers[layer].used, found.to_le_bytes());
                if let Some((due, origin)) = reads[layer].take() {
                    compare(
                        now,
                        &format!("stored_{layer}"),
                        origin,
                        overlay(used, due, found),
                        found,
                    )?;
                }
                let target = place_of(access.destination)
                    .filter(|it| access.writes && surface.has(it.0))
                    .map(|it| it.0);
                if let Some((place, lent)) =
                    place_of(access.source).filter(|it| surface.has(it.0) && Some(it.0) != target)
                {
                    let is_known = !lent.is_bare || surface.written.contains_key(&(COLOUR, place));
                    if layer == DEPTH || is_known && now.cycle > lacked_at + RESTORE_CLOCKS {
                        reads[layer] =
                            Some((surface.latest(now, layer, place), surface.origin(now, place)));
                    }
                }
                if let Some(place) = target {
                    let old = surface.latest(now, layer, place);
                    surface
                        .written
                        .insert((layer, place), overlay(used, access.pixel.to_le_bytes(), old));
                }
            }
            for (bank, _) in banks.iter_mut().zip(now.get(&finished)).filter(|it| it.1) {
                *bank = None;
            }
        } else {
            reads = [None; 2];
        }

        addresses.extend(now.pop(bursts).into_iter().flat_map(words_of));
        while let Some((&(address, _), word)) = addresses.front().zip(now.peek(words)) {
            surface.check_store(now, address, word)?;
            addresses.pop_front();
            now.pop(words);
        }
        if now.is_waiting(visits) {
            visited_at = now.cycle + 1;
        }
        if now.is_high(idle) && now.cycle > visited_at && !surface.written.is_empty() {
            surface.check_stored(now)?;
            surface.written.clear();
        }
        Ok(())
    })
}
