//! Tries a run of seeds on every core, up to the first that fails.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

/// Gives each seed's result in order. The last is the first of which `fails` says so, if any is:
/// the number of threads changes nothing.
pub fn run<T: Send>(
    seeds: Range<u64>,
    attempt: impl Fn(u64) -> T + Sync,
    fails: impl Fn(&T) -> bool + Sync,
) -> Vec<T> {
    let (waiting, end) = (Mutex::new(seeds.clone()), AtomicU64::new(seeds.end));
    let take = || waiting.lock().ok()?.next().filter(|&seed| seed < end.load(Ordering::Relaxed));
    let work = || -> Vec<(u64, T)> {
        let results = std::iter::from_fn(take).map(|seed| (seed, attempt(seed)));
        let note = |(seed, result): &(u64, T)| {
            end.fetch_min(if fails(result) { seed + 1 } else { u64::MAX }, Ordering::Relaxed);
        };
        results.inspect(note).collect()
    };
    let results: BTreeMap<u64, T> = thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|it| it.join().expect("an attempt does not panic")).collect()
    });
    let end = end.into_inner();
    results.into_iter().filter(|&(seed, _)| seed < end).map(|(_, result)| result).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_up_to_the_first_failure() {
        assert_eq!(run(5..9, |seed| seed, |_| false), [5, 6, 7, 8]);
        assert!(run(0..u64::MAX, |seed| seed, |&seed| seed >= 1000).into_iter().eq(0..=1000));
    }
}
