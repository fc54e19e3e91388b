//! Finds roughly where everything goes.
//!
//! All cells start in the middle. Wires pull them together, a [`Density`] for each resource pushes
//! them apart, and the push grows until few overlap. Fillers with no wires take the sites that are
//! to stay free. The blocks get their sites on the way, so that the logic settles round them.

use rand::Rng;
use rand::rngs::SmallRng;

use crate::Error;
use crate::assign::assign;
use crate::chip::{Chip, Point, Tile};
use crate::density::Density;
use crate::netlist::{Cell, Group, Kind, Netlist, Resource};
use crate::timing::Timing;
use crate::wiring::{Wiring, detour};

const MOST_ROUNDS: usize = 1200;
/// The push of the first round, and its growth in each.
const FIRST_PUSH: f32 = 2e-4;
const PUSH_GROWTH: f32 = 1.01;
const MOMENTUM: f32 = 0.95;
/// The overflow of logic at which the blocks are fixed, and that at which the work is done.
const FIX_BLOCKS: f32 = 0.3;
const DONE: f32 = 0.09;
/// The longest step of a round, in tiles.
const STRIDE: f32 = 3.0;

/// A group or a filler.
#[derive(Clone, Copy, Default)]
struct Body {
    place: Point,
    speed: Point,
    force: Point,
    /// How fast the force changes with the place.
    stiffness: f32,
    is_fixed: bool,
}

/// All that takes the sites of one resource.
struct Layer {
    resource: Resource,
    sites: Vec<Tile>,
    /// The share of them that may be used in any region.
    fill: f32,
    density: Density,
    cells: Vec<usize>,
    /// The fillers' bodies, and the sites that each takes.
    fillers: std::ops::Range<usize>,
    filler_size: f32,
}

/// The place of each cell.
pub fn spread(
    netlist: &Netlist,
    chip: &Chip,
    wiring: &Wiring,
    timing: &mut Timing,
    random: &mut SmallRng,
    news: &mut dyn FnMut(String),
) -> Result<Vec<Point>, Error> {
    let middle = chip.size.map(|it| f32::from(it) / 2.0);
    let body = |group: &Group| match netlist.cells[group.cells[0]].kind {
        Kind::Fixed(tile) => Body { place: tile.map(f32::from), is_fixed: true, ..Body::default() },
        _ => Body { place: middle.map(|it| it + random.gen_range(-2.0..2.0)), ..Body::default() },
    };
    let mut bodies: Vec<_> = netlist.groups.iter().map(body).collect();
    let layers = Resource::ALL.map(|it| Layer::new(it, netlist, chip, &mut bodies, random));
    let mut layers = layers.into_iter().collect::<Result<Vec<_>, _>>()?;
    let (mut push, mut overflow) = (FIRST_PUSH, 1.0);
    for round in 0..MOST_ROUNDS {
        let points = points(netlist, &bodies);
        if round % 4 == 0 {
            timing.weigh(&points, 0.1);
            let logic = layers.iter().filter(|it| it.resource.is_logic());
            overflow = logic.map(|it| it.overflow(&points)).fold(0.0, f32::max);
            news(format!("placing, {:.0}% of cells overlap", 100.0 * overflow));
        }
        if overflow < FIX_BLOCKS && layers.iter().any(|it| !it.resource.is_logic()) {
            for layer in layers.extract_if(.., |it| !it.resource.is_logic()) {
                layer.fix(netlist, &mut bodies);
            }
        } else if overflow < DONE {
            break;
        }
        // The wires' lengths are rounded over this many tiles, ever fewer.
        let blur = 0.8 * libm::powf(10.0, 1.3 * (overflow - DONE));
        pull(netlist, wiring, &timing.weights, &points, blur, &mut bodies);
        layers.iter_mut().for_each(|layer| layer.push(netlist, &points, push, &mut bodies));
        bodies.iter_mut().for_each(|body| body.step(chip.size));
        push *= PUSH_GROWTH;
    }
    layers.iter().filter(|it| !it.resource.is_logic()).for_each(|it| it.fix(netlist, &mut bodies));
    Ok(points(netlist, &bodies))
}

fn points(netlist: &Netlist, bodies: &[Body]) -> Vec<Point> {
    let point = |cell: &Cell| {
        let [x, y] = bodies[cell.group].place;
        [x + cell.column() as f32, y]
    };
    netlist.cells.iter().map(point).collect()
}

/// Adds the wires' forces: the slopes of their lengths.
fn pull(
    netlist: &Netlist,
    wiring: &Wiring,
    weights: &[f32],
    points: &[Point],
    blur: f32,
    bodies: &mut [Body],
) {
    let mut pulls = vec![([0.0; 2], 0.0); points.len()];
    let mut add = |cell: u32, axis: usize, slope: f32, weight: f32| {
        let (force, stiffness) = &mut pulls[cell as usize];
        force[axis] -= weight * slope;
        *stiffness += weight / (2.0 * blur);
    };
    let mut terms = Vec::new();
    for net in &wiring.nets {
        for axis in [0, 1] {
            // The greatest and the least of the places, each as a soft maximum.
            let places = net.iter().map(|&cell| points[cell as usize][axis] / blur);
            let (least, most) =
                places.clone().fold((f32::MAX, f32::MIN), |(a, b), it| (a.min(it), b.max(it)));
            terms.clear();
            terms.extend(places.map(|it| [decay(most - it), decay(it - least)]));
            let [high, low] = [0, 1].map(|end| terms.iter().map(|it| it[end]).sum::<f32>());
            for (&cell, term) in net.iter().zip(&terms) {
                add(cell, axis, term[0] / high - term[1] / low, detour(net.len()));
            }
        }
    }
    for (&([from, to], share), weight) in wiring.shares.iter().zip(weights) {
        let weight = share + weight;
        for axis in (0..2).filter(|_| weight > 0.01) {
            let gap = points[to as usize][axis] - points[from as usize][axis];
            let slope = gap / (gap * gap + 4.0 * blur * blur).sqrt();
            add(to, axis, slope, weight);
            add(from, axis, -slope, weight);
        }
    }
    for (cell, (force, stiffness)) in netlist.cells.iter().zip(pulls) {
        bodies[cell.group].add(force, stiffness);
    }
}

/// Near enough to e^-x for x >= 0, and quick.
fn decay(x: f32) -> f32 {
    let root = 1.0 / (1.0 + x * (0.25 + x / 32.0));
    (root * root) * (root * root)
}

impl Body {
    fn add(&mut self, force: Point, stiffness: f32) {
        self.force = [0, 1].map(|axis| self.force[axis] + force[axis]);
        self.stiffness += stiffness;
    }

    /// A step of Nesterov's descent.
    fn step(&mut self, size: Tile) {
        for axis in (0..2).filter(|_| !self.is_fixed) {
            let step = (self.force[axis] / self.stiffness.max(1e-9)).clamp(-STRIDE, STRIDE) * 0.7;
            self.speed[axis] = (MOMENTUM * self.speed[axis] + step).clamp(-STRIDE, STRIDE);
            let free = self.place[axis] + MOMENTUM * self.speed[axis] + step;
            self.place[axis] = free.clamp(2.0, f32::from(size[axis] - 3));
            if self.place[axis] != free {
                self.speed[axis] = 0.0;
            }
        }
        (self.force, self.stiffness) = Default::default();
    }
}

impl Layer {
    fn new(
        resource: Resource,
        netlist: &Netlist,
        chip: &Chip,
        bodies: &mut Vec<Body>,
        random: &mut SmallRng,
    ) -> Result<Self, Error> {
        let takes_it = |&cell: &usize| netlist.cells[cell].kind.resource() == Some(resource);
        let cells: Vec<_> = (0..netlist.cells.len()).filter(takes_it).collect();
        let sites = chip.sites(resource);
        if cells.len() > sites.len() {
            return Err(Error::Full(resource.plural()));
        }
        // Logic leaves room for the router, and for flip-flops that cannot share a tile.
        let (pitch, fill, filler_size) = match resource {
            Resource::Lut => (2.0, 0.76, 4.0),
            Resource::Flop => (2.0, 0.78, 4.0),
            Resource::Ram | Resource::Multiplier => (4.0, 1.0, 0.25),
        };
        let fill = f32::max(fill, cells.len() as f32 / sites.len() as f32 + 0.03).min(1.0);
        let count = (fill * sites.len() as f32 - cells.len() as f32) / filler_size;
        let fillers = bodies.len()..bodies.len() + count as usize;
        bodies.extend(fillers.clone().map(|_| {
            let site = sites[random.gen_range(0..sites.len())];
            Body {
                place: site.map(|it| f32::from(it) + random.gen_range(-0.5..0.5)),
                ..Body::default()
            }
        }));
        let density = Density::new(chip.size, pitch, &sites);
        Ok(Self { resource, sites, fill, density, cells, fillers, filler_size })
    }

    fn overflow(&self, points: &[Point]) -> f32 {
        self.density.overflow(self.cells.iter().map(|&cell| points[cell]), self.fill)
    }

    fn push(&mut self, netlist: &Netlist, points: &[Point], push: f32, bodies: &mut [Body]) {
        // Blocks have many wires, and must have spread by the time that they are fixed.
        let push = push * if self.resource.is_logic() { 3.0 } else { 500.0 };
        let cells = self.cells.iter().map(|&cell| (netlist.cells[cell].group, points[cell], 1.0));
        let fillers = self.fillers.clone().map(|body| (body, bodies[body].place, self.filler_size));
        let charges: Vec<_> = cells.chain(fillers).collect();
        self.density.solve(charges.iter().map(|&(_, point, charge)| (point, charge)));
        // Blocks lie in a few rows, where the field changes the faster.
        let crowding = if self.resource.is_logic() { 2.0 } else { 8.0 };
        for (body, point, charge) in charges {
            let force = self.density.push(point).map(|it| it * push * charge);
            bodies[body].add(force, crowding * push * charge);
        }
    }

    fn fix(&self, netlist: &Netlist, bodies: &mut [Body]) {
        let groups = self.cells.iter().map(|&cell| netlist.cells[cell].group);
        let points: Vec<_> = groups.clone().map(|group| bodies[group].place).collect();
        for (group, site) in groups.zip(assign(&points, &self.sites)) {
            bodies[group] = Body { place: site.map(f32::from), is_fixed: true, ..Body::default() };
        }
    }
}
