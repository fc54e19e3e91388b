//! The counters of each unit's clocks, of the caches and of the clients of memory.
//!
//! Only a counter's low bits are registers. The whole of it lies in a block RAM, where a sweep
//! brings one counter a clock up to date, well before its low bits can wrap twice. A read waits
//! for the sweep. A unit's busy clocks need no registers: they are those that are left.

use isa::Config;
use isa::counter::{Activity, Counter, FIRST_CLIENT, PLACES, Unit as Counted};
use isa::field::{Field, U};

use crate::builder::*;
use crate::tally;

/// A counter's place.
pub type Place = U<{ PLACES.next_power_of_two().ilog2() }>;

/// The counters that have a `count_NAME` input.
pub fn stepped() -> impl Iterator<Item = Counter> {
    Counter::all().filter(|it| !matches!(it, Counter::Clocks(_, Activity::Busy)))
}

/// The unit. It adds its inputs up while `counting`, and answers `places` with their `counts`.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("counters", || {
        let counting = input::<bool>("counting").register();
        let most = config.tile_engines as usize;
        let low_bits = up_to(PLACES as usize * most);
        let count = |step: Value| {
            let low = reg(low_bits);
            when(counting, || low.set(low.wrapping_add(step)));
            low
        };
        let mut lows = vec![Value::zero(low_bits); PLACES as usize];
        for counter in stepped() {
            let step = input_port(&tally::port(counter), up_to(most)).register();
            lows[counter.place() as usize] = count(step).named(&counter.name());
        }
        let (per_unit, others) = lows.split_at(FIRST_CLIENT as usize);
        let clocks: Vec<Value> = (0..=most).map(|instances| count(lit(instances))).collect();
        let units = per_unit.chunks(1 << Activity::BITS).enumerate().map(|(code, lows)| {
            let instances = Counted::ALL.get(code).map_or(0, |it| it.instances(config));
            let [starved, blocked] = [Activity::Starved, Activity::Blocked].map(|it| it as usize);
            (Value::constant(up_to(most), instances), lows[starved], lows[blocked])
        });
        let units: Vec<_> = units.collect();

        let (next, is_first_lap) = (reg(Place::FORMAT), reg(BIT).reset_to(true));
        when(next.eq(PLACES - 1), || (next, is_first_lap).set((lit(0), lit(false))))
            .otherwise(|| next.increment());
        let totals = block_ram(1 << Place::BITS, u32::FORMAT, Collision::Garbage);
        let swept = Stream::new(true, (next, is_first_lap)).pipeline(|(place, is_first), pipe| {
            let code = place.bits(Activity::BITS..).low(Counted::BITS);
            let (instances, starved, blocked) = code.pick(&units).register();
            let all = instances.pick(&pipe.at(0, clocks.clone()).register());
            let busy = all.wrapping_sub(starved).wrapping_sub(blocked);
            let of_unit = place.low(Activity::BITS).pick(&[busy, starved, blocked, lit(0)]);
            let other = place.wrap(up_to(others.len() - 1)).pick(others).register();
            let low = place.lt(FIRST_CLIENT).select(of_unit, other).wrap(low_bits).register();

            let stored = is_first.select(0, totals.read(place)).register();
            let has_wrapped = low.lt(stored.low(low_bits.bits)).register();
            let total = concat([low, stored.bits(low_bits.bits..).wrapping_add(has_wrapped)]);
            totals.write(place, total);
            (place, total)
        });
        let (is_swept, (place, total)) = (swept.valid, swept.payload);
        swept.discard();

        let places = stream_in::<Place>("places");
        let counts = Stream::new(reg(BIT), reg(total).no_reset());
        when(counts.fires(), || counts.valid.set(false));
        when(places.valid & !counts.valid & is_swept & place.eq(places.payload), || {
            (counts.valid, counts.payload).set((lit(true), total));
            places.accept();
        });
        stream_out::<u32>("counts", counts);
    })
}
