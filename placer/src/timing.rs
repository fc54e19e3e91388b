//! Estimates each connection's slack, and turns a lack of it into weight.
//!
//! The delays are near those that nextpnr gives speed grade 6. They only steer the placement:
//! nextpnr times the routed design. A path between two clocks is held to the period of the second,
//! which keeps the crossings short too.

use crate::Error;
use crate::chip::Point;
use crate::netlist::{Connection, Kind, Netlist};

/// The delay of an arc that a cell lacks.
const NONE: f32 = f32::NEG_INFINITY;
/// A connection has weight when its slack is under this much of its period.
const MARGIN: f32 = 0.4;
/// Its weight with no slack, and its most: in tiles of wire for each tile of its length.
const AT_DEADLINE: f32 = 8.0;
const HEAVIEST: f32 = 150.0;

/// A connection, with what follows it in the cell that it enters.
struct Arc {
    connection: usize,
    /// Each cell has two outputs here: its carry, and all the rest.
    output: usize,
    to: usize,
    is_routed: bool,
    /// What the net's other loads add.
    load: f32,
    /// The delays to the cell's two outputs.
    through: [f32; 2],
    /// When the signal must be there, if a register takes it.
    deadline: f32,
}

pub struct Timing {
    /// When each output changes, if the clock changes it. A constant never does.
    launches: Vec<f32>,
    /// Each after all that lead to it.
    arcs: Vec<Arc>,
    /// For each connection of the netlist.
    pub weights: Vec<f32>,
}

/// The delay of a wire along one axis. Short hops are the slower for each tile.
pub fn wire_delay(tiles: f32) -> f32 {
    0.07 * (tiles + tiles.min(5.0))
}

impl Arc {
    fn of(netlist: &Netlist, connection: usize, loads: usize) -> Self {
        let it @ Connection { from, to, port, .. } = &netlist.connections[connection];
        let (through, setup) = match (netlist.cells[*to].kind, &port[..]) {
            (Kind::Lut, "A" | "B" | "C" | "D") => ([0.24, NONE], NONE),
            (Kind::Carry, "FCI") => ([0.44, 0.036], NONE),
            (Kind::Carry, _) => ([0.24, 0.45], NONE),
            (Kind::Multiplier, _) => ([3.93, NONE], NONE),
            (Kind::Flop { .. }, "LSR") => ([NONE; 2], 0.42),
            (Kind::Flop { .. }, _) => ([NONE; 2], 0.0),
            _ => ([NONE; 2], 0.3),
        };
        Self {
            connection,
            output: 2 * from + usize::from(port == "FCI"),
            to: *to,
            is_routed: !it.is_dedicated(),
            load: 0.5 + 0.04 * (loads as f32).sqrt(),
            through,
            deadline: netlist.cells[*to].period - setup,
        }
    }

    fn is_logic(&self) -> bool {
        self.through != [NONE; 2]
    }

    fn delay(&self, points: &[Point]) -> f32 {
        let (from, to) = (points[self.output / 2], points[self.to]);
        let along = |axis: usize| wire_delay((from[axis] - to[axis]).abs());
        if self.is_routed { self.load + along(0) + along(1) } else { 0.0 }
    }
}

impl Timing {
    pub fn new(netlist: &Netlist) -> Result<Self, Error> {
        let mut arcs = Vec::new();
        for net in netlist.connections.chunk_by(|a, b| a.net == b.net) {
            let first = arcs.len();
            arcs.extend((0..net.len()).map(|at| Arc::of(netlist, first + at, net.len())));
        }
        let depths = depths(netlist.cells.len(), &arcs)?;
        arcs.sort_by_key(|arc| depths[arc.output / 2]);
        let launch = |kind| match kind {
            Kind::Flop { .. } | Kind::Fixed(_) => 0.52,
            Kind::Ram => 5.8,
            _ => NONE,
        };
        let launches = netlist.cells.iter().flat_map(|cell| [launch(cell.kind), NONE]).collect();
        Ok(Self { launches, weights: vec![0.0; arcs.len()], arcs })
    }

    /// Moves each weight by the fraction `rate` towards what its slack calls for. Returns the
    /// delay of the worst path over its period.
    pub fn weigh(&mut self, points: &[Point], rate: f32) -> f32 {
        let delays: Vec<_> = self.arcs.iter().map(|arc| arc.delay(points)).collect();
        let mut arrivals = self.launches.clone();
        for (arc, delay) in self.arcs.iter().zip(&delays) {
            for (output, through) in (2 * arc.to..).zip(arc.through) {
                arrivals[output] = arrivals[output].max(arrivals[arc.output] + delay + through);
            }
        }
        // When each output is needed, and the period of the clock that needs it.
        let mut needs = vec![(f32::INFINITY, f32::INFINITY); arrivals.len()];
        let earlier = |a: (f32, f32), b: (f32, f32)| if b.0 < a.0 { b } else { a };
        let mut worst = 0.0_f32;
        for (arc, delay) in self.arcs.iter().zip(&delays).rev() {
            let onward = (2 * arc.to..).zip(arc.through);
            let onward =
                onward.map(|(output, through)| (needs[output].0 - through, needs[output].1));
            let (need, period) = onward.fold((arc.deadline, arc.deadline), earlier);
            if need.is_finite() {
                needs[arc.output] = earlier(needs[arc.output], (need - delay, period));
                let slack = (need - delay - arrivals[arc.output]) / period;
                worst = worst.max(1.0 - slack);
                let urgency = (1.0 - slack / MARGIN).max(0.0);
                let wanted = (AT_DEADLINE * urgency * urgency * urgency).min(HEAVIEST);
                let weight = &mut self.weights[arc.connection];
                *weight += rate * (if arc.is_routed { wanted } else { 0.0 } - *weight);
            }
        }
        worst
    }
}

/// How many cells of logic lie before each cell, at most.
fn depths(cells: usize, arcs: &[Arc]) -> Result<Vec<usize>, Error> {
    let (mut followers, mut waits) = (vec![Vec::new(); cells], vec![0_usize; cells]);
    for arc in arcs.iter().filter(|arc| arc.is_logic()) {
        followers[arc.output / 2].push(arc.to);
        waits[arc.to] += 1;
    }
    let mut ready: Vec<_> = (0..cells).filter(|&cell| waits[cell] == 0).collect();
    let mut depths = vec![0; cells];
    while let Some(cell) = ready.pop() {
        for &follower in &followers[cell] {
            depths[follower] = depths[follower].max(depths[cell] + 1);
            waits[follower] -= 1;
            ready.extend((waits[follower] == 0).then_some(follower));
        }
    }
    let is_ordered = waits.iter().all(|&count| count == 0);
    is_ordered.then_some(depths).ok_or_else(|| Error::Unknown("a combinational loop".into()))
}
