//! Which cell has which site, and the rules of a tile.

use crate::chip::{CELLS, Chip, Point, Tile};
use crate::netlist::{Kind, Netlist};

/// What an empty site holds.
pub const EMPTY: u32 = u32::MAX;
/// A tile's sites are its LUTs and then, from here, its flip-flops. A block is in its tile's first.
pub const FLOPS: usize = CELLS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    pub tile: Tile,
    pub slot: usize,
}

/// A site's cell, with what its neighbours must agree with.
#[derive(Clone, Copy)]
pub struct Tenant {
    pub cell: u32,
    tile_set: u16,
    slice_set: u16,
}

pub struct Sites<'a> {
    pub netlist: &'a Netlist,
    pub chip: &'a Chip,
    tenants: Vec<[Tenant; 2 * CELLS]>,
    /// Each cell's tile and slot.
    pub tiles: Vec<Tile>,
    pub slots: Vec<u8>,
}

const VACANT: Tenant = Tenant { cell: EMPTY, tile_set: 0, slice_set: 0 };

impl<'a> Sites<'a> {
    /// With only the fixed cells in their places.
    pub fn new(netlist: &'a Netlist, chip: &'a Chip) -> Self {
        let tile = |kind| if let Kind::Fixed(tile) = kind { tile } else { [0; 2] };
        Self {
            netlist,
            chip,
            tenants: vec![[VACANT; 2 * CELLS]; chip.size.map(usize::from).iter().product()],
            tiles: netlist.cells.iter().map(|cell| tile(cell.kind)).collect(),
            slots: vec![0; netlist.cells.len()],
        }
    }

    /// A number for each tile, below [`Self::area`].
    pub fn index(&self, [x, y]: Tile) -> usize {
        usize::from(y) * usize::from(self.chip.size[0]) + usize::from(x)
    }

    pub fn area(&self) -> usize {
        self.tenants.len()
    }

    pub fn cell(&self, site: Site) -> u32 {
        self.tenants[self.index(site.tile)][site.slot].cell
    }

    pub fn site(&self, cell: usize) -> Site {
        Site { tile: self.tiles[cell], slot: self.slots[cell].into() }
    }

    /// Puts a cell in a site, or empties it.
    pub fn put(&mut self, site: Site, cell: Option<usize>) {
        let tenant = |cell: usize| match self.netlist.cells[cell].kind {
            Kind::Flop { tile_set, slice_set } => Tenant { cell: cell as u32, tile_set, slice_set },
            _ => Tenant { cell: cell as u32, ..VACANT },
        };
        self.hold(site, cell.map_or(VACANT, tenant));
    }

    fn hold(&mut self, site: Site, tenant: Tenant) {
        let index = self.index(site.tile);
        self.tenants[index][site.slot] = tenant;
        if tenant.cell != EMPTY {
            self.tiles[tenant.cell as usize] = site.tile;
            self.slots[tenant.cell as usize] = site.slot as u8;
        }
    }

    pub fn swap(&mut self, [a, b]: [Site; 2]) {
        let [first, second] = [a, b].map(|site| self.tenants[self.index(site.tile)][site.slot]);
        self.hold(a, second);
        self.hold(b, first);
    }

    /// Whether a tile's flip-flops share a clock and a reset, and each slice's an enable.
    pub fn is_legal(&self, tile: Tile) -> bool {
        let flops = &self.tenants[self.index(tile)][FLOPS..];
        let mut used = flops.iter().filter(|it| it.cell != EMPTY);
        let first = used.next().map(|it| it.tile_set);
        let agree =
            |[a, b]: &[Tenant; 2]| a.cell == EMPTY || b.cell == EMPTY || a.slice_set == b.slice_set;
        used.all(|it| Some(it.tile_set) == first) && flops.as_chunks().0.iter().all(agree)
    }

    /// A LUT RAM's write port has no site of its own here: it is where its group is.
    fn tile(&self, cell: usize) -> Tile {
        match self.netlist.cells[cell].kind {
            Kind::WritePort => self.tiles[self.netlist.anchor(cell)],
            _ => self.tiles[cell],
        }
    }

    pub fn points(&self) -> Vec<Point> {
        (0..self.tiles.len()).map(|cell| self.tile(cell).map(f32::from)).collect()
    }

    /// nextpnr's name for a cell's site, unless the packer has chosen it.
    pub fn name(&self, cell: usize) -> Option<String> {
        let (tile @ [x, y], slot) = (self.tile(cell), self.slots[cell] % CELLS as u8);
        let (slice, half) = (char::from(b'A' + slot / 2), slot % 2);
        let site = match self.netlist.cells[cell].kind {
            Kind::Lut | Kind::Carry => format!("SLICE{slice}.K{half}"),
            Kind::Flop { .. } => format!("SLICE{slice}.FF{half}"),
            Kind::WritePort => "SLICEC.RAMW".into(),
            Kind::Ram | Kind::Multiplier => self.chip.block_name(tile),
            Kind::Fixed(_) => return None,
        };
        Some(format!("X{x}/Y{y}/{site}"))
    }
}
