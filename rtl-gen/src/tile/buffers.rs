//! The tiles on the chip. While one bank is rendered, the other is stored and loaded again.
//! With `fragment_clocks` above 1 there is a single bank, which does the two in turn.
//!
//! A bank has a memory for each layer's even columns and one for its odd columns, so that a load or
//! a store moves a whole word a clock, and a fragment reads one pixel as its neighbour is written.

use isa::Config;

use super::flow::{Grid, unstalled, unstoppable};
use super::record::{Access, COLOUR, Lease, Pass, Spot, Visit};
use super::samples::{as_surface, samples};
use super::transfer::{self, Fill, Place, Plan, load, store};
use crate::builder::*;
use crate::memory::Load;

/// The tile unit: the banks, with their loads and stores.
///
/// For each visit that has a list, `leases` names the bank once it is loaded. From then until that
/// bank's `finished` pulse it belongs to the fragment unit, which reaches it through `access`. If
/// that is `lacking` a bare tile's colours, they are taken back until they are `restored`.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("tile", || {
        let (grid, pass) = (Grid::new(config), input::<Pass>("pass"));
        let access = input::<[Access; 2]>("access");
        let finished = input::<[bool; 2]>("finished");
        let samples = samples(config);
        let (visits, pass, grid) = as_surface(stream_in::<Visit>("visits"), pass, samples, grid);
        let [unstored, unrendered] = [(); 2].map(|()| reg(up_to(transfer::MOST_TILES)));
        let visited = visits.fires();
        let [usual, spilling, settling, asking, reloading] = states();

        // A plan waits until its bank's store has begun, so that the loader is free to restore.
        let (free_banks, row_is_free) = (reg(up_to(grid.banks)).reset_to(lit(grid.banks)), pulse());
        let plans = Plan::each(visits, pass, samples, grid).gate(free_banks.ne(0));
        let (is_planned, (restorer, restorings)) = (plans.fires(), channel(plans.payload));
        let plans = Stream::merge([plans, restorings]);
        let is_loading = plans.valid;
        let (fill, loaded) = load(plans, pass, samples, grid, row_is_free);
        let (has_loaded, plan) = unstalled(loaded);
        let (is_loaded, restored) = (has_loaded & !plan.restores, has_loaded & plan.restores);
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
        let lease = Wires::<Lease> { bank: plan.bank, is_bare: plan.is_bare };
        stream_out::<Lease>("leases", unstoppable(is_loaded & plan.has_list, lease).fifo(2));
        let loaded = unstoppable(is_loaded, plan).fifo(2);
        let (oldest, bank) = (loaded.payload, loaded.payload.bank);
        let is_rendered = !bank.pick(&rendering);
        let to_store = Stream::new(
            loaded.valid & (is_rendered | spilling.active()),
            (oldest.stored(!is_rendered & (grid.banks > 1)), bank.pick(&changed)),
        );
        loaded.ready.set(to_store.ready & is_rendered);
        free_banks.count(loaded.fires(), is_planned);
        unrendered.count(visited, loaded.fires());
        let (is_storing, is_spilled) = (to_store.valid, to_store.fires());

        let painted: Vec<_> =
            (0..grid.banks).map(|at| rendering[at] & (usual.active() | bank.ne(at))).collect();
        let mut stored = Vec::new();
        // While a tile is being painted there is no hurry, and its texels come first.
        let rivals = input::<Load>("load").map_values(|it| (it & any(painted.clone())).register());
        let rivals = if grid.banks > 1 { rivals } else { zero::<Load>() };
        let storing = store(to_store, pass, samples, grid, rivals, |place| {
            let layers = [&painted, &rendering].into_iter().enumerate().map(|(layer, lent)| {
                self::layer(grid, lent, access[layer], fill[layer], place, layer == COLOUR)
            });
            let layers: Vec<_> = layers.collect();
            stored.extend(layers.iter().map(|it| it.pixel));
            ([layers[0].word, layers[1].word], layers[COLOUR].are_known)
        });
        output::<[u32; 2]>("stored", [stored[0], stored[1]]);
        row_is_free.set(storing.frees_row);
        unstored.count(visited, storing.ends_tile);

        // The tile that is being painted is the oldest, once all that are rendered have gone.
        let lacking = input::<bool>("lacking");
        if grid.banks > 1 {
            let is_read = reg(BIT);
            when(usual.active() & lacking & !is_rendered & !any(finished), || spilling.enter());
            when(spilling.active() & is_spilled, || settling.enter());
            is_read.set(settling.active() & (is_read | storing.ends_colours));
            when(settling.active() & is_read & storing.is_written, || asking.enter());
            asking.during(|| restorer.send(oldest.restoring(), || reloading.enter()));
            when(restored.register() & reloading.active(), || usual.enter());
        } else {
            usual.enter();
            restorer.connect(Stream::new(false, oldest));
        }
        output::<bool>("restored", restored);

        output::<bool>("idle", unstored.eq(0) & storing.is_written);
        output::<bool>("wants", unrendered.lt(2));
        let is_moving = is_loading | is_storing | unstored.ne(unrendered) | !usual.active();
        output::<[bool; 2]>("activity", [is_moving, !is_moving & unrendered.ne(0)]);
    })
}

/// What one layer gives, a clock after it was read.
struct Read {
    /// The pixel that the fragment unit asked for.
    pixel: Value,
    /// The word that the store did.
    word: Value,
    /// Whether each of that word's pixels was loaded or written, if the layer `may_be_bare`. For a
    /// sample, whether it was cleared or written.
    are_known: [Value; 2],
}

/// One layer of the banks, of which some are `lent` to the fragment unit.
#[named]
fn layer(
    grid: Grid,
    lent: &[Value],
    access: Wires<Access>,
    fill: Fill,
    fetched: Place,
    may_be_bare: bool,
) -> Read {
    let place = |spot: Wires<Spot>| {
        let [x, y] = spot.position.map(|at| at.low(grid.side_log2));
        Place { column: x >> 1, row: y, bank: spot.bank }
    };
    let parity = |spot: Wires<Spot>| spot.position[0].bit(0);
    let address = |place: Place| concat([place.column, place.row]);
    let has_flag = may_be_bare && grid.banks > 1;

    let bank = |(bank, is_lent): (usize, &Value)| -> [(Value, Value); 2] {
        let source = is_lent.select(place(access.source), fetched);
        let destination = is_lent.select(place(access.destination), fill.place);
        std::array::from_fn(|odd| {
            let like = (zero::<u32>(), has_flag.then(zero::<bool>));
            let pixels = block_ram(1 << address(source).width(), like, Collision::Garbage);
            let rendered = (access.writes & parity(access.destination).eq(odd), access.pixel);
            let filled = (fill.writes, fill.word.chunks(u32::BITS)[odd]);
            let (writes, pixel) = is_lent.select(rendered, filled);
            when(writes & destination.bank.eq(bank), || {
                let is_known = has_flag.then(|| *is_lent | fill.is_known);
                pixels.write(address(destination), (pixel, is_known));
            });
            let (pixel, is_known) = pixels.read(address(source));
            (pixel, is_known.unwrap_or(lit(true)))
        })
    };
    let words: Vec<_> = lent.iter().enumerate().map(bank).collect();

    let [read_bank, read_odd, fetched_bank] =
        [access.source.bank, parity(access.source), fetched.bank].register();
    let fetched_word = fetched_bank.pick(&words);
    Read {
        pixel: read_odd.pick(&read_bank.pick(&words)).0,
        word: fetched_word.map(|it| it.0).pack(),
        are_known: fetched_word.map(|it| it.1),
    }
}
