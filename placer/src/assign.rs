//! Gives each block a site of its own, with the least sum of squared distances.

use crate::chip::{Point, Tile};

/// The site of each point, by the Hungarian method. There are at least as many sites as points.
pub fn assign(points: &[Point], sites: &[Tile]) -> Vec<Tile> {
    let cost = |point: usize, site: usize| {
        let [x, y] =
            [0, 1].map(|axis| f64::from(points[point][axis] - f32::from(sites[site][axis])));
        x * x + y * y
    };
    // The last place is not a site: it holds the point that is looking for one.
    let start = sites.len();
    let mut owners: Vec<Option<usize>> = vec![None; start + 1];
    let (mut point_prices, mut site_prices) = (vec![0.0; points.len()], vec![0.0; start + 1]);
    for point in 0..points.len() {
        owners[start] = Some(point);
        // The cheapest way to each site, and the site whose owner would move there.
        let mut ways = vec![(f64::INFINITY, start); start + 1];
        let (mut reached, mut site) = (vec![false; start + 1], start);
        while let Some(owner) = owners[site] {
            reached[site] = true;
            let (from, mut least) = (site, f64::INFINITY);
            for other in (0..start).filter(|&it| !reached[it]) {
                let extra = cost(owner, other) - point_prices[owner] - site_prices[other];
                if extra < ways[other].0 {
                    ways[other] = (extra, from);
                }
                if ways[other].0 < least {
                    (site, least) = (other, ways[other].0);
                }
            }
            for other in 0..=start {
                match owners[other].filter(|_| reached[other]) {
                    Some(owner) => {
                        point_prices[owner] += least;
                        site_prices[other] -= least;
                    }
                    None => ways[other].0 -= least,
                }
            }
        }
        while site != start {
            owners[site] = owners[ways[site].1];
            site = ways[site].1;
        }
    }
    let mut assigned = vec![[0; 2]; points.len()];
    for (owner, &site) in owners.iter().zip(sites) {
        owner.iter().for_each(|&point| assigned[point] = site);
    }
    assigned
}

#[cfg(test)]
mod tests {
    use super::assign;

    #[test]
    fn all_move_a_little_so_that_none_moves_far() {
        let points = [[10.0, 0.0], [20.0, 0.0], [30.0, 0.0], [9.0, 0.0]];
        let sites = [[40, 0], [10, 0], [30, 0], [20, 0], [90, 0]];
        assert_eq!(assign(&points, &sites), [[20, 0], [30, 0], [40, 0], [10, 0]]);
    }
}
