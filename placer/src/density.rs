//! Pushes cells from where there are too many to where there are sites.
//!
//! Cells are charges and sites the opposite charge (Lu et al., ePlace, 2015). The field follows
//! from a cosine transform of their difference over a grid of bins.

use std::f32::consts::PI;

use crate::chip::{Point, Tile};

pub struct Density {
    /// The side of a bin, in tiles.
    pitch: f32,
    axes: [Axis; 2],
    /// The sites in each bin, row by row.
    sites: Vec<f32>,
    field: [Vec<f32>; 2],
}

/// The waves along one axis: each frequency, and its cosine and sine in each bin.
struct Axis {
    frequencies: Vec<f32>,
    cosines: Vec<Vec<f32>>,
    sines: Vec<Vec<f32>>,
}

impl Axis {
    fn new(tiles: u8, pitch: f32) -> Self {
        let bins = (f32::from(tiles) / pitch) as usize + 2;
        let frequencies: Vec<_> = (0..bins).map(|it| PI * it as f32 / bins as f32).collect();
        let waves = |wave: fn(f32) -> f32| {
            let bins =
                |frequency| (0..bins).map(|it| wave(frequency * (it as f32 + 0.5))).collect();
            frequencies.iter().map(bins).collect()
        };
        Self { cosines: waves(libm::cosf), sines: waves(libm::sinf), frequencies }
    }

    fn bins(&self) -> usize {
        self.frequencies.len()
    }
}

impl Density {
    pub fn new(size: Tile, pitch: f32, sites: &[Tile]) -> Self {
        let axes = size.map(|tiles| Axis::new(tiles, pitch));
        let mut density = Self { pitch, axes, sites: Vec::new(), field: Default::default() };
        density.sites = density.gather(sites.iter().map(|tile| (tile.map(f32::from), 1.0)));
        density
    }

    /// The four bins round a point, with the share that each has of it.
    fn shares(&self, point: Point) -> [(usize, f32); 4] {
        let [(x, east), (y, south)] = [0, 1].map(|axis| {
            let last = (self.axes[axis].bins() - 2) as f32 + 0.999;
            let place = (point[axis] / self.pitch).clamp(0.0, last);
            (place as usize, place - (place as usize) as f32)
        });
        let (width, west, north) = (self.axes[0].bins(), 1.0 - east, 1.0 - south);
        let bin = y * width + x;
        let below = bin + width;
        [
            (bin, west * north),
            (bin + 1, east * north),
            (below, west * south),
            (below + 1, east * south),
        ]
    }

    fn gather(&self, charges: impl Iterator<Item = (Point, f32)>) -> Vec<f32> {
        let mut bins = vec![0.0; self.axes[0].bins() * self.axes[1].bins()];
        for (point, charge) in charges {
            self.shares(point).into_iter().for_each(|(bin, share)| bins[bin] += share * charge);
        }
        bins
    }

    /// The fraction of `cells` for which their bins have no room, if `fill` of the sites are used.
    pub fn overflow(&self, cells: impl Iterator<Item = Point>, fill: f32) -> f32 {
        let bins = self.gather(cells.map(|point| (point, 1.0)));
        let excess =
            bins.iter().zip(&self.sites).map(|(cells, sites)| (cells - fill * sites).max(0.0));
        excess.sum::<f32>() / bins.iter().sum::<f32>().max(1.0)
    }

    /// Finds the field of these charges.
    pub fn solve(&mut self, charges: impl Iterator<Item = (Point, f32)>) {
        let mut bins = self.gather(charges);
        let [cells, sites] = [&bins, &self.sites].map(|it| it.iter().sum::<f32>());
        bins.iter_mut().zip(&self.sites).for_each(|(bin, room)| *bin = *bin / cells - room / sites);
        let [across, down] = &self.axes;
        let rows: Vec<_> = bins.chunks(across.bins()).map(<[f32]>::to_vec).collect();
        let waves = product(&product(&down.cosines, &rows), &transposed(&across.cosines));
        self.field = [0, 1].map(|axis| {
            let mut slopes = waves.clone();
            for (row, &v) in slopes.iter_mut().zip(&down.frequencies) {
                for (wave, &u) in row.iter_mut().zip(&across.frequencies) {
                    let twice = |frequency: f32| if frequency > 0.0 { 2.0 } else { 1.0 };
                    *wave *=
                        self.pitch * twice(u) * twice(v) * [u, v][axis] / (u * u + v * v).max(1e-9);
                }
            }
            let [x, y] = [[&across.sines, &down.cosines], [&across.cosines, &down.sines]][axis];
            product(&transposed(y), &product(&slopes, x)).concat()
        });
    }

    /// The field at a point. Its divergence is the excess of charge there, over the mean charge.
    pub fn push(&self, point: Point) -> Point {
        let shares = self.shares(point);
        [0, 1].map(|axis| shares.iter().map(|&(bin, share)| share * self.field[axis][bin]).sum())
    }
}

fn product(left: &[Vec<f32>], right: &[Vec<f32>]) -> Vec<Vec<f32>> {
    let row = |factors: &Vec<f32>| {
        let mut sums = vec![0.0; right[0].len()];
        for (factor, row) in factors.iter().zip(right) {
            sums.iter_mut().zip(row).for_each(|(sum, term)| *sum += factor * term);
        }
        sums
    };
    left.iter().map(row).collect()
}

fn transposed(rows: &[Vec<f32>]) -> Vec<Vec<f32>> {
    (0..rows[0].len()).map(|column| rows.iter().map(|row| row[column]).collect()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crowd_pushes_outwards_and_an_even_spread_does_not() {
        let sites: Vec<Tile> = (0..40).flat_map(|y| (0..40).map(move |x| [x, y])).collect();
        let mut density = Density::new([40, 40], 2.0, &sites);
        density.solve([([20.0, 20.0], 1.0)].into_iter());
        let ([east, _], [_, north]) = (density.push([26.0, 20.0]), density.push([20.0, 14.0]));
        assert!(east > 10.0 && north < -10.0, "{east} {north}");
        assert!(density.overflow([[20.0, 20.0]; 100].into_iter(), 1.0) > 0.9);

        density.solve(sites.iter().map(|tile| (tile.map(f32::from), 1.0)));
        assert!(density.push([26.0, 20.0]).iter().all(|it| it.abs() < 1e-3));
    }
}
