//! Gives each group the nearest sites that will take it, the most demanding first.

use std::cmp::Reverse;
use std::collections::HashMap;

use crate::Error;
use crate::chip::{CELLS, Chip, Point, Tile};
use crate::netlist::{Group, Kind, Netlist, Resource};
use crate::sites::{EMPTY, FLOPS, Site, Sites};

/// How many tiles further a flip-flop goes so as not to claim a fresh slice, and how many more for
/// a fresh tile if few others share its reset.
const FRESH_SLICE: f32 = 1.0;
const FRESH_TILE: f32 = 3.0;

pub fn legalise<'a>(
    netlist: &'a Netlist,
    chip: &'a Chip,
    points: &[Point],
) -> Result<Sites<'a>, Error> {
    let mut sites = Sites::new(netlist, chip);
    let [width, height] = chip.size.map(i32::from);
    let mut steps: Vec<_> =
        (-height..height).flat_map(|y| (-width..width).map(move |x| [x, y])).collect();
    steps.sort_by_key(|[x, y]| x * x + y * y);
    let set = |group: &Group| {
        group.cells.iter().find_map(|&cell| match netlist.cells[cell].kind {
            Kind::Flop { tile_set, .. } => Some(tile_set),
            _ => None,
        })
    };
    let mut uses = HashMap::new();
    netlist.groups.iter().filter_map(set).for_each(|set| *uses.entry(set).or_insert(0_usize) += 1);
    let commonest = uses.values().copied().max();
    let is_rare = |group: &Group| set(group).is_some_and(|it| Some(uses[&it]) != commonest);

    let mut groups: Vec<_> = netlist.groups.iter().collect();
    groups.sort_by_key(|it| Reverse((it.length, is_rare(it), it.cells.len(), set(it).is_some())));
    for group in groups {
        let first = &netlist.cells[group.cells[0]];
        let [x, y] = points[group.cells[0]];
        let wanted = [x - first.column() as f32, y].map(|it| it.round() as i32);
        match first.kind {
            Kind::Fixed(_) => {}
            Kind::Ram | Kind::Multiplier => {
                sites.put(Site { tile: wanted.map(|it| it as u8), slot: 0 }, Some(group.cells[0]));
            }
            _ => {
                let found = nearest(&mut sites, group, wanted, &steps, is_rare(group));
                let lack = if set(group).is_some() { Resource::Flop } else { Resource::Lut };
                let (tile, start) = found.ok_or(Error::Full(lack.plural()))?;
                homes(netlist, group, tile, start)
                    .for_each(|(cell, site)| sites.put(site, Some(cell)));
            }
        }
    }
    Ok(sites)
}

/// The site of each of a group's cells, if it starts at this logic cell of this tile.
fn homes<'a>(
    netlist: &'a Netlist,
    group: &'a Group,
    [x, y]: Tile,
    start: usize,
) -> impl Iterator<Item = (usize, Site)> + Clone + 'a {
    group.cells.iter().filter_map(move |&at| {
        let cell = &netlist.cells[at];
        let bank = if cell.kind.resource()? == Resource::Flop { FLOPS } else { 0 };
        let tile = [x + cell.column() as u8, y];
        Some((at, Site { tile, slot: bank + start + cell.offset % CELLS }))
    })
}

/// The best tile and logic cell for a group to start at.
fn nearest(
    sites: &mut Sites,
    group: &Group,
    [x, y]: [i32; 2],
    steps: &[[i32; 2]],
    is_rare: bool,
) -> Option<(Tile, usize)> {
    let mut best = (f32::INFINITY, None);
    let last_column = ((group.length - 1) / CELLS) as i32;
    for &[east, south] in steps {
        let distance = ((east * east + south * south) as f32).sqrt();
        if distance >= best.0 {
            break;
        }
        let [x, y] = [x + east, y + south];
        if sites.chip.has_logic([x, y]) && sites.chip.has_logic([x + last_column, y]) {
            let tile = [x as u8, y as u8];
            for start in 0..if group.length > 1 { 1 } else { CELLS } {
                let cost = waste(sites, group, tile, start, is_rare).map(|it| it + distance);
                best = cost.filter(|&it| it < best.0).map_or(best, |it| (it, Some((tile, start))));
            }
        }
    }
    best.1
}

/// What a group would deny to others there, if it fits.
fn waste(sites: &mut Sites, group: &Group, tile: Tile, start: usize, is_rare: bool) -> Option<f32> {
    let homes = homes(sites.netlist, group, tile, start);
    if homes.clone().any(|(_, site)| sites.cell(site) != EMPTY) {
        return None;
    }
    let is_free = |slot| sites.cell(Site { tile, slot }) == EMPTY;
    let claims = group.length == 1 && homes.clone().any(|(_, site)| site.slot >= FLOPS);
    let fresh_slice = claims && is_free(FLOPS + (start ^ 1));
    let fresh_tile = claims && is_rare && (FLOPS..FLOPS + CELLS).all(is_free);
    homes.clone().for_each(|(cell, site)| sites.put(site, Some(cell)));
    let is_legal = homes.clone().all(|(_, site)| sites.is_legal(site.tile));
    homes.for_each(|(_, site)| sites.put(site, None));
    is_legal.then(|| FRESH_SLICE * f32::from(fresh_slice) + FRESH_TILE * f32::from(fresh_tile))
}
