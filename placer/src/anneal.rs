//! Improves a legal placement by swaps, taking a worse one now and then while it is warm.
//!
//! The cost is the wire, each connection's delay by its weight, and the square of each tile's pins,
//! which keeps cells from crowding where the router could not reach them all.

use rand::Rng;
use rand::rngs::SmallRng;

use crate::chip::{CELLS, Tile};
use crate::netlist::{Kind, Resource};
use crate::sites::{EMPTY, FLOPS, Site, Sites};
use crate::timing::{Timing, wire_delay};
use crate::wiring::{Wiring, detour};

/// Slacks are estimated anew for each round.
const ROUNDS: usize = 120;
/// The moves that are tried for each group in a round.
const TRIES: usize = 16;
/// The temperatures of the first round and the last, in tiles of wire.
const WARM: f32 = 2.5;
const COLD: f32 = 0.08;
/// The cost of the square of a tile's pins.
const CROWDING: f32 = 0.015;

/// Lists of various lengths, end to end.
struct Lists<T> {
    items: Vec<T>,
    starts: Vec<u32>,
}

struct Annealer<'a, 'b> {
    sites: &'b mut Sites<'a>,
    /// The cells of each small net, its present cost, and the last move that looked at it.
    nets: Lists<u32>,
    costs: Vec<(f32, u32)>,
    moves: u32,
    /// Each cell's small nets; and its other connections, as far ends with weights.
    nets_of: Lists<u32>,
    ties_of: Lists<(u32, f32)>,
    /// The pins that the router must reach, for each cell and for each tile.
    pins: Vec<u8>,
    crowds: Vec<i32>,
    /// For each cell, its group's length, and whether the group has other cells.
    shapes: Vec<(u16, bool)>,
    /// The sites for block RAMs and for multipliers.
    blocks: [Vec<Tile>; 2],
    /// The move at hand: its swaps, the cells that they move, and its nets' new costs.
    swaps: Vec<[Site; 2]>,
    moved: Vec<u32>,
    changed: Vec<(u32, f32)>,
}

pub fn anneal(
    sites: &mut Sites,
    wiring: &Wiring,
    timing: &mut Timing,
    random: &mut SmallRng,
    news: &mut dyn FnMut(String),
) {
    let netlist = sites.netlist;
    let is_movable = |cell: &usize| netlist.cells[*cell].kind.resource().is_some();
    let movable = netlist.groups.iter().filter_map(|it| it.cells.iter().copied().find(is_movable));
    let mut movable: Vec<_> = movable.collect();
    let mut annealer = Annealer::new(sites, wiring);
    for round in 0..ROUNDS {
        let points = annealer.sites.points();
        timing.weigh(&points, 0.15);
        news(format!("refining the placement, round {} of {ROUNDS}", round + 1));
        annealer.tie(wiring, &timing.weights);
        let temperature = WARM * libm::powf(COLD / WARM, round as f32 / ROUNDS as f32);
        // Tile by tile, so that what a move reads is still in the cache.
        movable.sort_by_key(|&cell| annealer.sites.index(annealer.sites.tiles[cell]));
        for &cell in &movable {
            for _ in 0..TRIES {
                if annealer.propose(cell, random).is_some() {
                    annealer.attempt(-temperature * libm::logf(random.gen_range(1e-9..1.0)));
                }
            }
        }
    }
}

impl<T: Copy> Lists<T> {
    fn new(count: usize, mut items: Vec<(u32, T)>) -> Self {
        items.sort_by_key(|&(list, _)| list);
        let mut starts = vec![0; count + 1];
        items.iter().for_each(|&(list, _)| starts[list as usize + 1] += 1);
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        Self { items: items.into_iter().map(|(_, item)| item).collect(), starts }
    }

    fn of(&self, list: u32) -> &[T] {
        &self.items[self.starts[list as usize] as usize..self.starts[list as usize + 1] as usize]
    }
}

impl<'a, 'b> Annealer<'a, 'b> {
    fn new(sites: &'b mut Sites<'a>, wiring: &Wiring) -> Self {
        let netlist = sites.netlist;
        let members =
            (0..).zip(&wiring.nets).flat_map(|(net, cells)| cells.iter().map(move |&it| (net, it)));
        let mut pins = vec![1_u8; netlist.cells.len()];
        for connection in netlist.connections.iter().filter(|it| !it.is_dedicated()) {
            let cell = netlist.anchor(connection.to);
            let is_logic = netlist.cells[cell].kind.resource().is_some_and(Resource::is_logic);
            pins[cell] +=
                u8::from(is_logic && !matches!(&connection.port[..], "CE" | "LSR" | "WRE"));
        }
        let mut crowds = vec![0; sites.area()];
        (sites.tiles.iter().zip(&pins))
            .for_each(|(&tile, &it)| crowds[sites.index(tile)] += i32::from(it));
        let groups = netlist.cells.iter().map(|cell| &netlist.groups[cell.group]);
        let mut annealer = Self {
            nets: Lists::new(wiring.nets.len(), members.clone().collect()),
            costs: Vec::new(),
            moves: 0,
            nets_of: Lists::new(pins.len(), members.map(|(net, cell)| (cell, net)).collect()),
            ties_of: Lists::new(0, Vec::new()),
            pins,
            crowds,
            shapes: groups.map(|group| (group.length as u16, group.cells.len() > 1)).collect(),
            blocks: [Resource::Ram, Resource::Multiplier].map(|it| sites.chip.sites(it)),
            sites,
            swaps: Vec::new(),
            moved: Vec::new(),
            changed: Vec::new(),
        };
        annealer.costs =
            (0..wiring.nets.len() as u32).map(|net| (annealer.net_cost(net), 0)).collect();
        annealer
    }

    /// Takes up the connections' new weights.
    fn tie(&mut self, wiring: &Wiring, weights: &[f32]) {
        let ties = wiring
            .shares
            .iter()
            .zip(weights)
            .map(|(&(ends, share), weight)| (ends, share + weight));
        let ties = ties.filter(|&(_, weight)| weight > 0.03);
        let ends =
            ties.flat_map(|([from, to], weight)| [(from, (to, weight)), (to, (from, weight))]);
        self.ties_of = Lists::new(self.pins.len(), ends.collect());
    }

    /// Chooses swaps that move a cell's group.
    fn propose(&mut self, cell: usize, random: &mut SmallRng) -> Option<()> {
        self.swaps.clear();
        let (from, netlist) = (self.sites.site(cell), self.sites.netlist);
        if let kind @ (Kind::Ram | Kind::Multiplier) = netlist.cells[cell].kind {
            let blocks = &self.blocks[usize::from(kind == Kind::Multiplier)];
            let any = (0..6).map(|_| blocks[random.gen_range(0..blocks.len())]);
            let tile =
                any.filter(|&it| it != from.tile).min_by_key(|&it| distance(it, from.tile))?;
            self.swaps.push([from, Site { tile, slot: 0 }]);
            return Some(());
        }
        let bits: u32 = random.r#gen();
        let reach = [1, 1, 1, 2, 2, 3, 4, 10][bits as usize % 8];
        let step = [0, 1].map(|_| random.gen_range(-reach..=reach));
        let (length, has_others) = self.shapes[cell];
        if length > 1 {
            let first = [from.tile[0] - netlist.cells[cell].column() as u8, from.tile[1]];
            let whole_tiles = usize::from(length).next_multiple_of(CELLS);
            return self.propose_run(
                first,
                step,
                if bits & 8 == 0 { length.into() } else { whole_tiles },
            );
        }
        let tile = self.beside(from.tile, step).filter(|&it| it != from.tile)?;
        let [here, there] = [from.slot % CELLS, (bits >> 4) as usize % CELLS];
        let pair =
            |bank| [Site { tile: from.tile, slot: bank + here }, Site { tile, slot: bank + there }];
        let shape =
            |site| self.shapes.get(self.sites.cell(site) as usize).copied().unwrap_or((1, false));
        let own = pair(from.slot - here);
        if !has_others && !shape(own[1]).1 {
            self.swaps.push(own);
            return Some(());
        }
        let both = [pair(0), pair(FLOPS)];
        both.as_flattened().iter().all(|&site| shape(site).0 == 1).then_some(())?;
        self.swaps.extend(both);
        Some(())
    }

    /// Swaps a run of logic cells that starts a tile, unless that would cut a group.
    fn propose_run(&mut self, first: Tile, step: [i32; 2], length: usize) -> Option<()> {
        let columns = length.div_ceil(CELLS) as i32;
        (step[1] != 0 || step[0].abs() >= columns).then_some(())?;
        for offset in 0..length {
            let from = [first[0] + (offset / CELLS) as u8, first[1]];
            let (tile, slot) = (self.beside(from, step)?, offset % CELLS);
            if let Some(&(span, _)) = self.shapes.get(self.sites.cell(Site { tile, slot }) as usize)
            {
                let within =
                    self.sites.netlist.cells[self.sites.cell(Site { tile, slot }) as usize].offset;
                (offset.checked_sub(within)? + usize::from(span) <= length).then_some(())?;
            }
            let pair = |slot| [Site { tile: from, slot }, Site { tile, slot }];
            self.swaps.extend([pair(slot), pair(FLOPS + slot)]);
        }
        Some(())
    }

    fn beside(&self, tile: Tile, step: [i32; 2]) -> Option<Tile> {
        let place = [0, 1].map(|axis| i32::from(tile[axis]) + step[axis]);
        self.sites.chip.has_logic(place).then(|| place.map(|it| it as u8))
    }

    /// Keeps the proposed swaps if they are legal and cost less than `allowance`.
    fn attempt(&mut self, allowance: f32) {
        self.swap_all();
        let is_legal = |site: &Site| site.slot < FLOPS || self.sites.is_legal(site.tile);
        if !self.swaps.as_flattened().iter().all(is_legal) {
            return self.swap_all();
        }
        self.moved.clear();
        let cells = self.swaps.as_flattened().iter().map(|&site| self.sites.cell(site));
        self.moved.extend(cells.filter(|&cell| cell != EMPTY));
        let wire = self.net_change() + self.tie_cost();
        self.swap_all();
        let change = wire - self.tie_cost() + self.shift_crowds(1);
        if change < allowance {
            self.swap_all();
            self.changed.iter().for_each(|&(net, cost)| self.costs[net as usize].0 = cost);
        } else {
            self.shift_crowds(-1);
        }
    }

    fn swap_all(&mut self) {
        self.swaps.iter().for_each(|&pair| self.sites.swap(pair));
    }

    fn net_cost(&self, net: u32) -> f32 {
        let cells = self.nets.of(net);
        let tiles = cells.iter().map(|&cell| self.sites.tiles[cell as usize]);
        let (least, most) = tiles.fold(([u8::MAX; 2], [0; 2]), |(least, most), tile| {
            ([0, 1].map(|it| tile[it].min(least[it])), [0, 1].map(|it| tile[it].max(most[it])))
        });
        detour(cells.len()) * distance(least, most) as f32
    }

    fn net_change(&mut self) -> f32 {
        self.moves += 1;
        self.changed.clear();
        let mut change = 0.0;
        for &net in self.moved.iter().flat_map(|&cell| self.nets_of.of(cell)) {
            let (old, seen) = self.costs[net as usize];
            if seen != self.moves {
                let cost = self.net_cost(net);
                self.costs[net as usize].1 = self.moves;
                self.changed.push((net, cost));
                change += cost - old;
            }
        }
        change
    }

    /// The delays of the moved cells' connections, in tiles of a long wire.
    fn tie_cost(&self) -> f32 {
        let cost = |&cell: &u32| {
            let here = self.sites.tiles[cell as usize];
            let tie = |&(other, weight): &(u32, f32)| {
                let there = self.sites.tiles[other as usize];
                let along = |axis: usize| wire_delay(here[axis].abs_diff(there[axis]).into());
                weight * (along(0) + along(1))
            };
            self.ties_of.of(cell).iter().map(tie).sum::<f32>()
        };
        self.moved.iter().map(cost).sum::<f32>() * (10.0 / wire_delay(10.0))
    }

    /// Moves the pins of the swaps that are yet to be made, or back again. Returns the cost.
    fn shift_crowds(&mut self, direction: i32) -> f32 {
        let mut change = 0;
        for &[a, b] in &self.swaps {
            let pins =
                |site| self.pins.get(self.sites.cell(site) as usize).map_or(0, |&it| it.into());
            let flow: i32 = direction * (pins(a) - pins(b));
            let [from, to] = [a, b].map(|site| self.sites.index(site.tile));
            change += 2 * flow * (self.crowds[to] - self.crowds[from] + flow);
            self.crowds[from] -= flow;
            self.crowds[to] += flow;
        }
        CROWDING * change as f32
    }
}

fn distance(a: Tile, b: Tile) -> u32 {
    u32::from(a[0].abs_diff(b[0])) + u32::from(a[1].abs_diff(b[1]))
}
