//! Checks the list reader against the lists that the binner wrote.

use isa::config::Feature;
use isa::multisample::Multisampling;
use isa::occlusion::Counting;
use isa::state::Rectangle;
use refmodel::rasterize::overlap;
use rtl_gen::tile::occlusion::COUNTING;
use rtl_gen::tile::record::{Handling, Listed, Pass, Visit};
use rtl_gen::tile::samples::MULTISAMPLING;

use super::{area_of, bands, samples};
use crate::probe::{Checker, Site};

pub fn check(site: &mut Site) -> Checker {
    let (pass, samples) = (site.level::<Pass>("pass"), samples(site));
    let (visits, listed) = (site.input::<Visit>("visits"), site.output::<Listed>("listed"));
    let counting =
        site.beside::<Counting>("listed", site.config.has(Feature::OcclusionCounts), COUNTING);
    let multisampling = site.beside::<Multisampling>(
        "listed",
        site.config.has(Feature::Multisampling),
        MULTISAMPLING,
    );
    site.judged(counting);
    site.judged(multisampling);
    Box::new(move |now| {
        let Some(visit) = now.pop(visits) else { return Ok(()) };
        let list = now.ledger.tiles.lists.remove(&visit.tile).unwrap_or_default();
        for band in
            bands(area_of(visit.tile, now.config), now.get(&pass).size[1], now.get(&samples))
        {
            for (at, (record, origin)) in list.iter().enumerate() {
                let is_new = at == 0 || list[at - 1].0.setting_at != record.setting_at;
                let handling = Handling {
                    treatment: record.setting.base.treatment,
                    is_new,
                    closes_tile: at + 1 == list.len(),
                };
                let mut primitive = record.primitive;
                primitive.bounds = overlap(&primitive.bounds, &band);
                // One that misses the band comes only for its handling, as a gap of one pixel.
                if primitive.bounds.start[1] >= primitive.bounds.end[1] {
                    if !is_new && !handling.closes_tile {
                        continue;
                    }
                    let start = [primitive.bounds.start[0], band.start[1]];
                    primitive.bounds = Rectangle { start, end: start.map(|at| at + 1) };
                    primitive.dashes.gaps = u16::MAX;
                }
                let (varyings_start, varying_words) = (record.varyings_start, record.varying_words);
                now.expect(
                    listed,
                    *origin,
                    Listed { primitive, varyings_start, varying_words, handling },
                );
                now.expect(counting, *origin, record.setting.counting);
                now.expect(multisampling, *origin, record.setting.multisampling);
            }
        }
        Ok(())
    })
}
