//! Reads nextpnr's packed cells, and finds those that must keep together.

use std::collections::HashMap;

use serde_json::{Map, Value};

use crate::Error;
use crate::chip::{CELLS, Tile};

/// What a cell takes a site of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resource {
    Lut,
    Flop,
    Ram,
    Multiplier,
}

impl Resource {
    pub const ALL: [Self; 4] = [Self::Lut, Self::Flop, Self::Ram, Self::Multiplier];

    pub fn is_logic(self) -> bool {
        matches!(self, Self::Lut | Self::Flop)
    }

    pub fn plural(self) -> &'static str {
        ["LUTs", "flip-flops", "block RAMs", "multipliers"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Lut,
    /// A LUT of a carry chain.
    Carry,
    /// The write port of a LUT RAM, which lies over two of its LUTs.
    WritePort,
    /// The flip-flops of a tile must agree in one set of signals, and those of a slice in another.
    Flop {
        tile_set: u16,
        slice_set: u16,
    },
    Ram,
    Multiplier,
    /// The packer has placed it: a pad, a PLL, a clock buffer.
    Fixed(Tile),
}

pub struct Cell {
    pub kind: Kind,
    /// Its clock's period in ns, or infinity.
    pub period: f32,
    /// Its [`Group`], and its logic cell counted from the group's first.
    pub group: usize,
    pub offset: usize,
}

/// Cells that move as one: a LUT with the flip-flop that it feeds, a carry chain, a LUT RAM.
#[derive(Default)]
pub struct Group {
    pub cells: Vec<usize>,
    /// The logic cells that it spans. With more than one it starts a tile and runs eastwards.
    pub length: usize,
}

/// A wire from one cell's output to another's input. Clocks have none.
pub struct Connection {
    pub net: usize,
    pub from: usize,
    pub to: usize,
    /// The input's name.
    pub port: String,
}

pub struct Netlist {
    /// In the order of their names.
    pub cells: Vec<Cell>,
    pub groups: Vec<Group>,
    /// In the order of their nets.
    pub connections: Vec<Connection>,
}

const CLOCK_PORTS: [&str; 6] = ["CLK", "WCK", "CLKA", "CLKB", "CLKI", "CLKFB"];
/// The cells of a LUT RAM by the ends of their names, each with its logic cell.
const LUT_RAM: [(&str, usize); 7] = [
    ("DPRAM_COMB0", 0),
    ("DPRAM_COMB1", 1),
    ("DPRAM_COMB2", 2),
    ("DPRAM_COMB3", 3),
    ("RAMW_BLOCK0", 4),
    ("RAMW_BLOCK1", 5),
    ("RAMW_SLICE", 4),
];

impl Kind {
    pub fn resource(self) -> Option<Resource> {
        match self {
            Self::Lut | Self::Carry => Some(Resource::Lut),
            Self::Flop { .. } => Some(Resource::Flop),
            Self::Ram => Some(Resource::Ram),
            Self::Multiplier => Some(Resource::Multiplier),
            Self::WritePort | Self::Fixed(_) => None,
        }
    }
}

impl Cell {
    /// How many tiles east of its group's first it lies.
    pub fn column(&self) -> usize {
        self.offset / CELLS
    }
}

impl Connection {
    /// Whether it has a wire of its own within a group.
    pub fn is_dedicated(&self) -> bool {
        matches!(&self.port[..], "FCI" | "DI" | "WD") || self.port.starts_with("WAD")
    }
}

impl Netlist {
    pub fn read(file: &Value, clocks: &[(String, f64)]) -> Result<Self, Error> {
        let module = &file["modules"]["top"];
        let found = module["cells"].as_object().ok_or_else(|| Error::Unknown("no cells".into()))?;
        let clock = |(net, mhz): &(String, f64)| {
            Some((module["netnames"][net]["bits"][0].as_u64()?, (1e3 / mhz) as f32))
        };
        let periods: HashMap<_, _> = clocks.iter().filter_map(clock).collect();
        let mut sets = HashMap::new();
        let mut cells = Vec::new();
        for (group, (name, cell)) in found.iter().enumerate() {
            let kind = kind(cell, &mut sets);
            let kind = kind.ok_or_else(|| Error::Unknown(format!("the unusual cell {name}")))?;
            let period = CLOCK_PORTS.iter().find_map(|port| periods.get(&net(cell, port)?));
            cells.push(Cell { kind, period: *period.unwrap_or(&f32::INFINITY), group, offset: 0 });
        }
        let mut netlist = Self { cells, groups: Vec::new(), connections: connections(found) };
        netlist.find_groups(found);
        Ok(netlist)
    }

    fn find_groups(&mut self, found: &Map<String, Value>) {
        // The cell that each follows, and by how many logic cells.
        let mut leaders = vec![None; self.cells.len()];
        for Connection { from, to, port, .. } in &self.connections {
            match &port[..] {
                "FCI" => leaders[*to] = Some((*from, 1)),
                "DI" => leaders[*to] = Some((*from, 0)),
                _ => {}
            }
        }
        let mut rams = HashMap::new();
        for (cell, name) in found.keys().enumerate() {
            let Some((ram, end)) = name.rsplit_once('$') else { continue };
            let Some(&(_, offset)) = LUT_RAM.iter().find(|(known, _)| *known == end) else {
                continue;
            };
            // The names are sorted, so the first logic cell's comes first.
            let first = *rams.entry(ram).or_insert(cell);
            leaders[cell] = Some((first, offset)).filter(|_| first != cell);
            self.cells[cell].period = self.cells[first].period;
        }
        let mut groups = HashMap::new();
        for at in 0..self.cells.len() {
            let (mut first, mut offset) = (at, 0);
            while let Some((leader, step)) = leaders[first] {
                (first, offset) = (leader, offset + step);
            }
            let group = *groups.entry(first).or_insert_with(|| {
                self.groups.push(Group::default());
                self.groups.len() - 1
            });
            (self.cells[at].group, self.cells[at].offset) = (group, offset);
            let group = &mut self.groups[group];
            group.cells.push(at);
            group.length = group.length.max(offset + 1);
        }
    }

    /// The cell whose tile a cell is in: itself, but for a LUT RAM's write port.
    pub fn anchor(&self, cell: usize) -> usize {
        let Cell { kind, group, .. } = self.cells[cell];
        let first = |it: &usize| self.cells[*it].kind == Kind::Lut;
        let luts = self.groups[group].cells.iter().copied().filter(first);
        luts.take(usize::from(kind == Kind::WritePort)).next().unwrap_or(cell)
    }

    /// Gives each cell the site that `site` names for it.
    pub fn write(&self, file: &mut Value, site: impl Fn(usize) -> Option<String>) {
        let cells = file["modules"]["top"]["cells"].as_object_mut().into_iter().flatten();
        for (at, (_, cell)) in cells.enumerate() {
            site(at).into_iter().for_each(|site| cell["attributes"]["BEL"] = site.into());
            // nextpnr would forget a port with no bits, and so fail to tie it off.
            let ports = cell["connections"].as_object_mut().into_iter().flatten();
            let open = ports.filter(|(_, bits)| bits[0].is_null());
            open.for_each(|(_, bits)| *bits = vec!["x"].into());
        }
    }
}

fn net(cell: &Value, port: &str) -> Option<u64> {
    cell["connections"][port][0].as_u64()
}

fn kind(cell: &Value, sets: &mut HashMap<String, u16>) -> Option<Kind> {
    let attributes = &cell["attributes"];
    if let Some(site) = attributes["BEL"].as_str().or(attributes["NEXTPNR_BEL"].as_str()) {
        let mut numbers = site.split('/').map(|it| it.get(1..)?.parse().ok());
        return Some(Kind::Fixed([numbers.next()??, numbers.next()??]));
    }
    let mut set = |ports: &[&str], parameters: &[&str]| {
        let nets: Vec<_> = ports.iter().map(|port| net(cell, port)).collect();
        let settings: Vec<_> = parameters.iter().map(|it| &cell["parameters"][it]).collect();
        let next = u16::try_from(sets.len()).ok()?;
        Some(*sets.entry(format!("{nets:?} {settings:?}")).or_insert(next))
    };
    let is_wide = ["F1", "FXA", "FXB"].iter().any(|port| net(cell, port).is_some());
    Some(match cell["type"].as_str()? {
        "TRELLIS_COMB" if is_wide => return None,
        "TRELLIS_COMB" if cell["parameters"]["MODE"] == "CCU2" => Kind::Carry,
        "TRELLIS_COMB" => Kind::Lut,
        "TRELLIS_RAMW" => Kind::WritePort,
        "TRELLIS_FF" => Kind::Flop {
            tile_set: set(&["CLK", "LSR"], &["CLKMUX", "LSRMUX", "SRMODE"])?,
            slice_set: set(&["CE"], &["CEMUX", "GSR"])?,
        },
        "DP16KD" => Kind::Ram,
        "MULT18X18D" => Kind::Multiplier,
        _ => return None,
    })
}

fn connections(cells: &Map<String, Value>) -> Vec<Connection> {
    let ports = |direction: &'static str| {
        cells.values().enumerate().flat_map(move |(at, cell)| {
            let ports = cell["port_directions"].as_object().into_iter().flatten();
            let ports = ports.filter(move |(_, it)| **it == direction);
            ports.filter_map(move |(port, _)| Some((net(cell, port)? as usize, at, port)))
        })
    };
    let drivers: HashMap<_, _> = ports("output").map(|(net, cell, _)| (net, cell)).collect();
    let inputs = ports("input").filter(|(.., port)| !CLOCK_PORTS.contains(&&port[..]));
    let mut connections: Vec<_> = inputs
        .filter_map(|(net, to, port)| {
            Some(Connection { net, from: *drivers.get(&net)?, to, port: port.clone() })
        })
        .collect();
    connections.sort_by_key(|connection| connection.net);
    connections
}
