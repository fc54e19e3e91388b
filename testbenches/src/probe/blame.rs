//! Finds the unit to blame when no item has differed.

use rtl_gen::builder::Direction;

use super::end::{End, Finding};
use super::site::{LAP, Sites};
use super::{Origin, Symptom};
use crate::hardware::Failure;
use crate::verilator::Simulator;

fn is_blocked(end: &End) -> bool {
    end.direction == Some(Direction::Out) && end.waiting.is_some()
}

fn missing(end: &End, cycle: u64) -> Option<Finding> {
    let symptom = Symptom::Missing { what: end.item() };
    Some(Finding { site: end.site, cycle, origin: end.owed()?, symptom })
}

fn surplus(end: &End) -> Option<Finding> {
    let (cycle, _) = end.items.front().filter(|_| end.judge.is_some())?;
    end.surplus::<()>(*cycle).err().map(|it| *it)
}

/// Each output whose offer is not taken.
pub fn blocked(sites: &Sites) -> Vec<String> {
    let ends = sites.ends.iter().filter(|end| is_blocked(end));
    ends.map(|end| format!("{}.{}", sites.places[end.site].unit, end.name)).collect()
}

/// Units before one that is stuck are held up by it, and those after it have been given nothing. So
/// it is the last that is not blocked, and yet owes something or leaves its input waiting.
pub fn hang(sites: &Sites, simulator: &Simulator, cycle: u64) -> Option<Finding> {
    let is_free = |end: &&End| !sites.ends.iter().any(|it| it.rank == end.rank && is_blocked(it));
    let mut free: Vec<_> = sites.ends.iter().filter(is_free).collect();
    free.sort_by_key(|end| std::cmp::Reverse(end.rank));
    let (inner, outer): (Vec<_>, Vec<_>) = free.into_iter().partition(|end| end.rank >= LAP);
    let refuses = |end: &&End| {
        let symptom = Symptom::Refused { stream: end.name.clone() };
        (end.direction == Some(Direction::In) && end.waiting.is_some()).then(|| Finding {
            site: end.site,
            cycle,
            origin: Origin::default(),
            symptom,
        })
    };
    let stays_busy = || {
        let (site, _) = *sites.idle.iter().rfind(|(_, idle)| !simulator.is_high(*idle))?;
        let symptom = Symptom::Other { what: "has nothing left to do, but is not idle".into() };
        Some(Finding { site, cycle, origin: Origin::default(), symptom })
    };
    let owes = |ends: &[&End]| ends.iter().find_map(|end| missing(end, cycle));
    owes(&inner)
        .or_else(|| inner.iter().find_map(refuses))
        .or_else(|| sites.ends.iter().find_map(surplus))
        .or_else(stays_busy)
        .or_else(|| owes(&outer))
}

/// A submission has ended, so nothing may be owed.
pub fn leftover(sites: &Sites, cycle: u64) -> Option<Finding> {
    sites.ends.iter().find_map(|end| missing(end, cycle).or_else(|| surplus(end)))
}

/// One of the design's checks has failed, or a port of the top has broken a rule.
pub fn breach(sites: &Sites, simulator: &Simulator, failure: &Failure) -> Option<Finding> {
    let what = failure.to_string();
    let module = simulator.stopped_in().filter(|_| *failure == Failure::Check);
    let unit = match &module {
        Some(module) => module.strip_prefix("sinopia_").unwrap_or(module),
        None if ["register", "s_axil", "fault"].iter().any(|it| what.contains(it)) => "registers",
        None => "memory",
    };
    named(sites, unit, simulator.cycle(), what)
}

/// A finding against the first instance of a unit.
pub fn named(sites: &Sites, unit: &str, cycle: u64, what: String) -> Option<Finding> {
    let site = sites.places.iter().position(|place| place.unit == unit)?;
    Some(Finding { site, cycle, origin: Origin::default(), symptom: Symptom::Other { what } })
}
