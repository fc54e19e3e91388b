//! Checks that each corner names a slot that holds its vertex. Which corners miss is left open.

use std::collections::VecDeque;

use rtl_gen::vertex::assemble::Corner;
use rtl_gen::vertex::cache::{Missed, Slotted};
use rtl_gen::vertex::engine::Batch;

use crate::probe::{Checker, Origin, Site};

pub fn check(site: &mut Site) -> Checker {
    let corners = site.input_from::<Corner>("corners", "assemble.corners");
    let (misses, batches) = (site.watched::<Missed>("misses"), site.watched::<Batch>("batches"));
    let primitives = site.watched::<Slotted>("primitives");
    let mut slots = vec![None; site.config.vertex_cache as usize];
    let (mut waiting, mut next) = (VecDeque::<(Corner, Origin)>::new(), 0);
    // The misses of the primitive at hand, and of the open batch.
    let (mut missed, mut count) = (0, 0);
    Box::new(move |now| {
        waiting.extend(now.take(corners));
        let closing = waiting.iter().position(|(it, _)| it.index == it.outline.figure as u32);
        let own = closing.map_or(waiting.len(), |last| last + 1);
        if let Some(found) = now.pop(misses) {
            let named = waiting.range(..own).find(|(it, _)| it.number == found.number);
            let Some(&(corner, origin)) = named.or(waiting.front()) else {
                return now.surplus(misses);
            };
            let first = slots.iter().all(Option::is_none);
            now.compare::<Missed>(
                "misses",
                origin,
                Missed { number: corner.number, first },
                found,
            )?;
            now.note(misses, origin);
            slots[next] = Some(corner.number);
            (next, missed, count) = ((next + 1) % slots.len(), missed + 1, count + 1);
        }
        let mut ends_draw = None;
        if let Some(found) = now.pop(primitives) {
            let Some(&(Corner { outline, last, .. }, origin)) = closing.map(|at| &waiting[at])
            else {
                return now.surplus(primitives);
            };
            let origin = Origin { vertex: None, ..origin };
            let mut wanted =
                Slotted { outline, missed: std::mem::take(&mut missed), last, ..found };
            for (slot, (corner, origin)) in wanted.corners.iter_mut().zip(waiting.drain(..own)) {
                if slots.get(*slot as usize) != Some(&Some(corner.number)) {
                    let Some(held) = slots.iter().position(|&it| it == Some(corner.number)) else {
                        return now.missing(origin, "the miss of a vertex that it does not hold");
                    };
                    *slot = held as u32;
                }
            }
            now.compare::<Slotted>("primitives", origin, wanted, found)?;
            now.note(primitives, origin);
            if last {
                slots.fill(None);
                ends_draw = Some(origin);
            }
        }
        match (now.pop(batches), ends_draw) {
            (Some(found), _) => {
                let wanted = Batch { count: std::mem::take(&mut count), last: ends_draw.is_some() };
                now.compare::<Batch>("batches", ends_draw.unwrap_or_default(), wanted, found)?;
            }
            (None, Some(origin)) => return now.missing(origin, "the draw's last batch"),
            (None, None) => {}
        }
        let closed = waiting.iter().find(|(it, _)| it.index == it.outline.figure as u32);
        now.owes(primitives, closed.map(|it| it.1));
        Ok(())
    })
}
