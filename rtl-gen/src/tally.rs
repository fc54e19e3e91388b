//! Carries what the [counters](crate::counters) count up through the units.
//!
//! A unit has an output `count_NAME` for each counter that it or a unit inside it adds to. Without
//! `counters` in the configuration there are none.

use std::collections::BTreeMap;

use isa::Config;
use isa::counter::{Activity, Client, Counter, Event, Unit};

use crate::builder::*;

/// What the unit under construction adds to the counters in this clock.
pub struct Tally {
    is_wanted: bool,
    steps: BTreeMap<Counter, Vec<Value>>,
}

/// The port that carries a counter's step.
pub fn port(counter: Counter) -> String {
    format!("count_{}", counter.name())
}

impl Tally {
    pub fn new(config: &Config) -> Self {
        Self { is_wanted: config.counters == 1, steps: BTreeMap::new() }
    }

    /// The flag is registered, since the counters lie far away.
    fn add(&mut self, counter: Counter, flag: Value) {
        if self.is_wanted {
            let step = reg(BIT).named(&format!("{}_step", counter.name()));
            step.set(flag);
            self.steps.entry(counter).or_default().push(step);
        }
    }

    pub fn event(&mut self, event: Event, happens: Value) {
        self.add(Counter::Events(event), happens);
    }

    pub fn word(&mut self, client: Client, moves: Value) {
        self.add(Counter::Words(client), moves);
    }

    /// Counts an inner unit's clocks by its main input and output streams, and all that it counts.
    pub fn unit(&mut self, unit: Unit, inner: &Instance, [input, output]: [&str; 2]) {
        self.unit_with(unit, inner, inner.port(&format!("{input}_valid")), output);
    }

    /// The same, for a unit whose input does not show when it `has_work`.
    pub fn unit_with(&mut self, unit: Unit, inner: &Instance, has_work: Value, output: &str) {
        let [has_result, is_taken] =
            ["valid", "ready"].map(|it| inner.port(&format!("{output}_{it}")));
        self.activity(unit, [has_work | has_result, has_result & !is_taken]);
        self.include(inner);
    }

    /// Counts a unit's clocks by whether it has work, and whether it is kept from that.
    pub fn activity(&mut self, unit: Unit, [has_work, is_blocked]: [Value; 2]) {
        self.add(Counter::Clocks(unit, Activity::Starved), !has_work & !is_blocked);
        self.add(Counter::Clocks(unit, Activity::Blocked), is_blocked);
    }

    /// Counts all that an inner unit counts.
    pub fn include(&mut self, inner: &Instance) {
        for counter in Counter::all().filter(|&it| inner.has_port(&port(it))) {
            self.steps.entry(counter).or_default().push(inner.port(&port(counter)));
        }
    }

    /// Each counter that is added to, and its step.
    pub fn steps(self) -> impl Iterator<Item = (Counter, Value)> {
        self.steps.into_iter().map(|(counter, steps)| (counter, sum(steps)))
    }

    /// Declares the ports.
    pub fn export(self) {
        self.steps().for_each(|(counter, step)| output_port(&port(counter), step));
    }
}
