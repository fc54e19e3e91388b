//! Checks that the counters add up their inputs.

use std::collections::BTreeMap;

use isa::counter::{Activity, Counter, MOST_READ_CLOCKS};
use rtl_gen::counters::{Place, stepped};

use super::{Checker, Origin, Site};

pub fn check(site: &mut Site) -> Checker {
    let counting = site.pin("counting");
    let (places, counts) = (site.input::<Place>("places"), site.watched::<u32>("counts"));
    let step =
        |counter: Counter| (counter, (site.pin(&format!("count_{}", counter.name())), 0_u32));
    let mut sums: BTreeMap<_, _> = stepped().map(step).collect();
    let (mut clocks, mut counted_at) = (0_u32, 0);
    Box::new(move |now| {
        if now.is_high(counting) {
            (clocks, counted_at) = (clocks.wrapping_add(1), now.cycle);
            for (step, sum) in sums.values_mut() {
                *sum = sum.wrapping_add(now.bits(*step) as u32);
            }
        }
        let Some(found) = now.pop(counts) else { return Ok(()) };
        let Some(place) = now.pop(places) else { return now.surplus(counts) };
        // A count that is still moving may be as old as a read takes.
        let is_still = now.cycle > counted_at + u64::from(MOST_READ_CLOCKS);
        let Some(counter) = Counter::all().find(|it| it.place() == place && is_still) else {
            return Ok(());
        };
        let count = match counter {
            Counter::Clocks(unit, Activity::Busy) => [Activity::Starved, Activity::Blocked]
                .map(|activity| sums[&Counter::Clocks(unit, activity)].1)
                .into_iter()
                .fold(clocks.wrapping_mul(unit.instances(now.config)), u32::wrapping_sub),
            _ => sums[&counter].1,
        };
        now.compare::<u32>(&counter.name(), Origin::default(), count, found)
    })
}
