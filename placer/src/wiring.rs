//! How much wire a placement needs.
//!
//! A net of a few cells costs half the perimeter of the box round them. A larger one costs a share
//! of each connection's length, which a single move changes without a look at the others.

use crate::chip::Point;
use crate::netlist::Netlist;

/// The most cells of a net that is measured by its box.
const FEW: usize = 10;

pub struct Wiring {
    /// The cells of each small net.
    pub nets: Vec<Vec<u32>>,
    /// For each connection of the netlist, its cells and its share: zero in a small net.
    pub shares: Vec<([u32; 2], f32)>,
}

impl Wiring {
    pub fn new(netlist: &Netlist) -> Self {
        let (mut nets, mut shares) = (Vec::new(), Vec::new());
        let anchor = |cell| netlist.anchor(cell) as u32;
        for net in netlist.connections.chunk_by(|a, b| a.net == b.net) {
            let routed = net.iter().filter(|it| !it.is_dedicated());
            let mut cells: Vec<_> = routed.map(|it| anchor(it.to)).collect();
            cells.push(anchor(net[0].from));
            cells.sort_unstable();
            cells.dedup();
            // A tree through n scattered points is about this much of the star to them.
            let share = if cells.len() > FEW { 1.4 / (cells.len() as f32).sqrt() } else { 0.0 };
            shares.extend(net.iter().map(|it| ([it.from, it.to].map(anchor), share)));
            if (2..=FEW).contains(&cells.len()) {
                nets.push(cells);
            }
        }
        Self { nets, shares }
    }

    /// The length of all wires, in tiles.
    pub fn length(&self, points: &[Point]) -> f32 {
        let span = |cells: &[u32]| {
            let extent = |axis: usize| {
                let places = || cells.iter().map(|&cell| points[cell as usize][axis]);
                places().fold(f32::MIN, f32::max) - places().fold(f32::MAX, f32::min)
            };
            f64::from(extent(0) + extent(1))
        };
        let boxes = self.nets.iter().map(|net| span(net) * f64::from(detour(net.len())));
        let stars = self.shares.iter().map(|(ends, share)| span(ends) * f64::from(*share));
        boxes.chain(stars).sum::<f64>() as f32
    }
}

/// How much longer than half its box's perimeter a net of so many cells is.
pub fn detour(cells: usize) -> f32 {
    1.0 + 0.065 * cells.saturating_sub(3) as f32
}
