//! The tiles on the chip. While one bank is rendered, the other is stored and loaded again.
//! With `fragment_clocks` above 1 there is a single bank, which does the two in turn.
//!
//! A bank has a memory for each layer's even columns and one for its odd columns, so that a load or
//! a store moves a whole word a clock, and a fragment reads one pixel as its neighbour is written.

use isa::Config;

use super::flow::{Grid, unstalled, unstoppable};
use super::record::{Access, Pass, Spot, Visit};
use super::transfer::{self, Fill, Place, Plan, load, store};
use crate::builder::*;

/// The tile unit: the banks, with their loads and stores.
///
/// For each visit that has a list, `banks` names the bank once it is loaded. From then until that
/// bank's `finished` pulse it belongs to the fragment unit, which reaches it through `access`.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("tile", || {
        let (grid, pass) = (Grid::new(config), input::<Pass>("pass"));
        let access = input::<[Access; 2]>("access");
        let finished = input::<[bool; 2]>("finished");
        let visits = stream_in::<Visit>("visits");
        let unstored = reg(up_to(transfer::MOST_TILES));
        let visited = visits.fires();

        let row_is_free = pulse();
        let (fill, loaded) = load(Plan::each(visits, pass, grid), pass, grid, row_is_free);
        let (is_loaded, plan) = unstalled(loaded);
        let rendering = reg(vec![lit(false); grid.banks]);
        let changed = reg(vec![zero::<[bool; 2]>(); grid.banks]);
        for bank in 0..grid.banks {
            when(finished[bank], || rendering[bank].set(false));
            for (layer, access) in access.iter().enumerate() {
                let writes = access.writes & access.destination.bank.eq(bank);
                when(writes, || changed[bank][layer].set(true));
            }
            when(is_loaded & plan.bank.eq(bank), || {
                rendering[bank].set(plan.has_list);
                changed[bank].set(zero::<[bool; 2]>());
            });
        }
        // A load ends only after the store of its bank, so there is at most a tile for each here.
        stream_out::<bool>("banks", unstoppable(is_loaded & plan.has_list, plan.bank).fifo(2));
        let loaded = unstoppable(is_loaded, plan).fifo(2);
        let bank = loaded.payload.bank;
        let rendered = loaded.gate(!bank.pick(&rendering)).map(|plan| (plan, bank.pick(&changed)));

        let mut stored = Vec::new();
        let storing = store(rendered, pass, grid, |place| {
            [0, 1].map(|layer| {
                let (pixel, word) =
                    self::layer(grid, &rendering, access[layer], fill[layer], place);
                stored.push(pixel);
                word
            })
        });
        output::<[u32; 2]>("stored", [stored[0], stored[1]]);
        row_is_free.set(storing.frees_row);
        unstored.count(visited, storing.ends_tile);
        output::<bool>("idle", unstored.eq(0) & storing.is_written);
    })
}

/// One layer of the banks. Returns the pixel that the fragment unit read a clock ago, and the word
/// that the store did.
#[named]
fn layer(
    grid: Grid,
    rendering: &[Value],
    access: Wires<Access>,
    fill: Fill,
    fetched: Place,
) -> (Value, Value) {
    let place = |spot: Wires<Spot>| {
        let [x, y] = spot.position.map(|at| at.low(grid.side_log2));
        Place { column: x >> 1, row: y, bank: spot.bank }
    };
    let parity = |spot: Wires<Spot>| spot.position[0].bit(0);
    let address = |place: Place| concat([place.column, place.row]);

    let bank = |(bank, is_rendered): (usize, &Value)| -> [Value; 2] {
        let source = is_rendered.select(place(access.source), fetched);
        let destination = is_rendered.select(place(access.destination), fill.place);
        std::array::from_fn(|odd| {
            let pixels = block_ram(1 << address(source).width(), u32::FORMAT, Collision::Garbage);
            let rendered = (access.writes & parity(access.destination).eq(odd), access.pixel);
            let filled = (fill.writes, fill.word.chunks(u32::BITS)[odd]);
            let (writes, pixel) = is_rendered.select(rendered, filled);
            when(writes & destination.bank.eq(bank), || pixels.write(address(destination), pixel));
            pixels.read(address(source))
        })
    };
    let words: Vec<_> = rendering.iter().enumerate().map(bank).collect();

    let [read_bank, read_odd, fetched_bank] =
        [access.source.bank, parity(access.source), fetched.bank].register();
    (read_odd.pick(&read_bank.pick(&words)), fetched_bank.pick(&words).pack())
}
