//! Unpacks and packs the polygon stipple (3.5.2, 6.1.5).

use super::format::Encoding;
use super::image::Image;
use super::{Destination, Source};
use crate::Result;

const SIDE: usize = u32::BITS as usize;

commands!(
    /// Sets the polygon stipple from a bitmap of 32 x 32.
    #[client]
    pub fn polygon_stipple(&mut self, data: &dyn Source) -> Result {
        let bits = self.packed(Encoding::BITS, [SIDE, SIDE, 1], 2, data)?.words(|bit| bit)?;
        let row = |y| bits.row(y, 0).iter().fold(0, |row, bit| row << 1 | bit);
        self.set_polygon_stipple(core::array::from_fn(row))
    }

    #[listed]
    fn set_polygon_stipple(&mut self, rows: [u32; SIDE]) -> Result {
        self.polygon.stipple = rows;
        Ok(())
    }

    /// Returns the polygon stipple.
    #[immediate]
    pub fn get_polygon_stipple(&mut self, data: &mut dyn Destination) -> Result {
        let rows = self.polygon.stipple.iter();
        let groups = rows.flat_map(|row| (0..SIDE).rev().map(move |x| row >> x & 1)).collect();
        let bits = Image { size: [SIDE, SIDE, 1], groups };
        self.packer(Encoding::BITS, &[SIDE; 2], data)?.words(&bits, |_, bit| bit);
        Ok(())
    }
);
