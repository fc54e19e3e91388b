//! Where an ECP5 has its logic, block RAMs and multipliers, in nextpnr's coordinates.

use crate::netlist::Resource;

/// A tile's column and row.
pub type Tile = [u8; 2];
/// A place between tiles.
pub type Point = [f32; 2];

/// The logic cells of a tile. Each is a LUT and a flip-flop, and two make a slice.
pub const CELLS: usize = 8;
/// The tiles at each edge that hold no logic.
const BORDER: u8 = 2;

/// One size of ECP5.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chip {
    /// What nextpnr's command line calls it.
    flag: &'static str,
    pub(crate) size: Tile,
    ram_rows: &'static [u8],
    multiplier_rows: &'static [u8],
    /// Where each run of four blocks starts in those rows.
    runs: &'static [u8],
}

const CHIPS: [Chip; 2] = [
    Chip {
        flag: "--45k",
        size: [91, 72],
        ram_rows: &[10, 34, 58],
        multiplier_rows: &[22, 46],
        runs: &[4, 13, 22, 31, 42, 51, 60, 69, 78],
    },
    Chip {
        flag: "--85k",
        size: [127, 96],
        ram_rows: &[22, 46, 70, 82],
        multiplier_rows: &[10, 34, 58],
        runs: &[4, 13, 22, 31, 40, 49, 58, 69, 78, 87, 96, 105, 114],
    },
];

impl Chip {
    /// The chip that one of nextpnr's flags chooses, if its layout is known.
    pub fn of(flag: &str) -> Option<&'static Self> {
        CHIPS.iter().find(|chip| chip.flag == flag)
    }

    pub(crate) fn has_logic(&self, [x, y]: [i32; 2]) -> bool {
        let inside = |at, size| (BORDER.into()..i32::from(size - BORDER)).contains(&at);
        let mut block_rows = self.ram_rows.iter().chain(self.multiplier_rows);
        inside(x, self.size[0])
            && inside(y, self.size[1])
            && !block_rows.any(|&it| y == i32::from(it))
    }

    /// The tile of each site for a resource.
    pub(crate) fn sites(&self, resource: Resource) -> Vec<Tile> {
        let (rows, steps) = match resource {
            Resource::Ram => (self.ram_rows, [0, 2, 4, 6]),
            Resource::Multiplier => (self.multiplier_rows, [0, 1, 4, 5]),
            Resource::Lut | Resource::Flop => {
                let [width, height] = self.size;
                let tiles = (0..height).flat_map(|y| (0..width).map(move |x| [x, y]));
                let logic = tiles.filter(|tile| self.has_logic(tile.map(i32::from)));
                return logic.flat_map(|tile| [tile; CELLS]).collect();
            }
        };
        let row = |&y| self.runs.iter().flat_map(move |x| steps.map(|step| [x + step, y]));
        rows.iter().flat_map(row).collect()
    }

    /// nextpnr's name for the block RAM or the multiplier in a tile.
    pub(crate) fn block_name(&self, [x, y]: Tile) -> String {
        let step = self.runs.iter().filter_map(|&run| x.checked_sub(run)).min().unwrap_or(0);
        match self.ram_rows.contains(&y) {
            true => format!("EBR{}", step / 2),
            false => format!("MULT18_{step}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sites_add_up_to_the_data_sheet() {
        let counts = CHIPS.map(|chip| Resource::ALL.map(|it| chip.sites(it).len()));
        assert_eq!(counts, [[43_848, 43_848, 108, 72], [83_640, 83_640, 208, 156]]);
    }
}
