//! How a checker names the ports of its unit.

use std::marker::PhantomData;

use isa::Config;
use isa::field::Field;
use rtl_gen::builder::{Direction, Interface, Port};

use super::Checker;
use super::end::{End, Judge};
use crate::verilator::{Pin, Tap};

/// More than there are sites.
pub const LAP: usize = 1000;

/// A stream of `F`s at a unit's port.
pub struct Flow<F>(pub(super) usize, PhantomData<fn() -> F>);
/// A plain port.
pub struct Level<F>(pub(super) Vec<(Port, Pin)>, PhantomData<fn() -> F>);

impl<F> Clone for Flow<F> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<F> Copy for Flow<F> {}

/// One instance of a unit.
#[derive(Clone)]
pub struct Place {
    pub unit: &'static str,
    /// Its path from the top, with a dot before each name.
    pub path: String,
}

impl Place {
    /// The top module.
    pub fn top() -> Self {
        Self { unit: "sinopia", path: String::new() }
    }

    /// The first instance of a unit inside it.
    pub fn part(&self, unit: &'static str) -> Self {
        self.copy(unit, 0)
    }

    /// One of several.
    pub fn copy(&self, unit: &'static str, index: u32) -> Self {
        let suffix = if index == 0 { String::new() } else { format!("_{}", index + 1) };
        Self { unit, path: format!("{}.{unit}_unit{suffix}", self.path) }
    }

    /// Its module's name.
    pub fn module(&self) -> String {
        if self.path.is_empty() { self.unit.into() } else { format!("sinopia_{}", self.unit) }
    }
}

/// All that is watched in a design.
#[derive(Default)]
pub struct Sites {
    pub places: Vec<Place>,
    pub ends: Vec<End>,
    pub checkers: Vec<(usize, Checker)>,
    /// Each site that says when it is idle, and that flag.
    pub idle: Vec<(usize, Pin)>,
    /// The units that lack a port that their checkers need.
    pub unwatched: Vec<&'static str>,
}

/// A design whose checkers are being made.
pub struct Survey<'a> {
    pub config: &'a Config,
    pub sites: Sites,
    pub find: &'a mut dyn FnMut(&Tap, &str) -> Option<Pin>,
}

impl Survey<'_> {
    /// Gives a unit a checker, which runs after those before it. One that lacks a port gets none.
    pub fn watch(&mut self, place: &Place, make: impl FnOnce(&mut Site) -> Checker) {
        let (index, first_end) = (self.sites.places.len(), self.sites.ends.len());
        self.sites.places.push(place.clone());
        let (config, sites, find) = (self.config, &mut self.sites, &mut *self.find);
        let (at, rank) = (place.clone(), index + LAP);
        let mut site = Site { config, sites, find, index, at, rank, is_whole: true };
        let checker = make(&mut site);
        if site.is_whole {
            self.sites.checkers.push((index, checker));
        } else {
            self.sites.ends.truncate(first_end);
            self.sites.idle.retain(|it| it.0 != index);
            self.sites.unwatched.push(place.unit);
        }
    }
}

/// The unit that a checker is being made for.
pub struct Site<'a> {
    pub config: &'a Config,
    sites: &'a mut Sites,
    find: &'a mut dyn FnMut(&Tap, &str) -> Option<Pin>,
    index: usize,
    /// Whose ports are being named.
    at: Place,
    rank: usize,
    is_whole: bool,
}

impl Site<'_> {
    /// A single port.
    pub fn pin(&mut self, port: &str) -> Pin {
        let tap = Tap { module: self.at.module(), signal: port.into() };
        let pin = (self.find)(&tap, &self.at.path);
        self.is_whole &= pin.is_some();
        pin.unwrap_or_default()
    }

    fn leaves<F: Field>(&mut self, name: &str, is_stream: bool) -> Vec<(Port, Pin)> {
        let ports = Interface::of::<F>(name, Direction::In, is_stream).leaves;
        ports.into_iter().map(|port| (port.clone(), self.pin(&port.name))).collect()
    }

    /// A plain port.
    pub fn level<F: Field>(&mut self, name: &str) -> Level<F> {
        Level(self.leaves::<F>(name, false), PhantomData)
    }

    /// The same if the device `has` it. Otherwise it reads as zero.
    pub fn level_if<F: Field>(&mut self, has: bool, name: &str) -> Level<F> {
        if has { self.level(name) } else { Level(Vec::new(), PhantomData) }
    }

    fn add<F>(
        &mut self,
        name: &str,
        direction: Direction,
        (valid, ready): (Pin, Option<Pin>),
        leaves: Vec<(Port, Pin)>,
    ) -> Flow<F> {
        let is_own = self.at.path == self.sites.places[self.index].path;
        self.sites.ends.push(End {
            site: self.index,
            rank: self.rank,
            name: if is_own { name.into() } else { format!("{}.{name}", self.at.unit) },
            direction: is_own.then_some(direction),
            valid,
            ready,
            leaves,
            counts_late: false,
            waiting: None,
            items: Default::default(),
            seen: 0,
            origins: Vec::new(),
            source: None,
            judge: None,
            debt: None,
        });
        Flow(self.sites.ends.len() - 1, PhantomData)
    }

    fn handshake(&mut self, stream: &str) -> (Pin, Option<Pin>) {
        (self.pin(&format!("{stream}_valid")), Some(self.pin(&format!("{stream}_ready"))))
    }

    fn stream<F: Field>(&mut self, name: &str, direction: Direction) -> Flow<F> {
        let (handshake, leaves) = (self.handshake(name), self.leaves::<F>(name, true));
        self.add(name, direction, handshake, leaves)
    }

    /// An input, whose items count as soon as they are offered.
    pub fn input<F: Field>(&mut self, name: &str) -> Flow<F> {
        self.stream(name, Direction::In)
    }

    /// The same, whose items are those of the latest output that is called `UNIT.STREAM`.
    pub fn input_from<F: Field>(&mut self, name: &str, source: &str) -> Flow<F> {
        let Sites { ends, places, .. } = &self.sites;
        let is_it = |end: &End| {
            source.strip_prefix(places[end.site].unit).and_then(|it| it.strip_prefix('.'))
                == Some(&end.name)
        };
        let source = ends.iter().rposition(is_it);
        let flow = self.input(name);
        self.sites.ends[flow.0].source = source;
        flow
    }

    /// An output whose checker looks at each item itself.
    pub fn watched<F: Field>(&mut self, name: &str) -> Flow<F> {
        self.stream(name, Direction::Out)
    }

    /// An output whose checker says what is due.
    pub fn output<F: Field>(&mut self, name: &str) -> Flow<F> {
        let flow = self.watched(name);
        self.judged(flow)
    }

    /// The same, whose items count only for their `meaning`.
    pub fn output_as<F: Field>(&mut self, name: &str, meaning: fn(F::Host) -> F::Host) -> Flow<F> {
        let flow = self.output(name);
        self.judge(flow).meaning = Some(Box::new(move |it| F::pack(&meaning(F::unpack(it)))));
        flow
    }

    /// An output flag, each of whose pulses must be due.
    pub fn pulses(&mut self, name: &str) -> Flow<bool> {
        let handshake = (self.pin(name), None);
        let flow = self.add(name, Direction::Out, handshake, Vec::new());
        self.judged(flow)
    }

    /// A plain output, which is an item in each clock in which a `flag` is high.
    pub fn flagged<F: Field>(&mut self, flag: &str, name: &str) -> Flow<F> {
        let (handshake, leaves) = ((self.pin(flag), None), self.leaves::<F>(name, false));
        self.add(name, Direction::Out, handshake, leaves)
    }

    /// A plain port that goes with the items of a `stream`, if the device `has` it.
    pub fn beside<F: Field>(&mut self, stream: &str, has: bool, name: &str) -> Flow<F> {
        let (handshake, Level(leaves, _)) = (self.handshake(stream), self.level_if::<F>(has, name));
        let flow = self.add(name, Direction::In, handshake, leaves);
        self.may_wait(flow);
        flow
    }

    /// Makes a stream one whose checker says what is due. An unassigned code is as good as code 0.
    pub fn judged<F: Field>(&mut self, flow: Flow<F>) -> Flow<F> {
        self.judge(flow).meaning = Some(Box::new(|it| F::pack(&F::unpack(it))));
        flow
    }

    fn judge<F>(&mut self, flow: Flow<F>) -> &mut Judge {
        self.sites.ends[flow.0].judge.get_or_insert_default()
    }

    /// Lets an output's items come before its checker has worked them out.
    pub fn may_lead<F>(&mut self, flow: Flow<F>) {
        self.judge(flow).may_lead = true;
    }

    /// Has a stream's items count only once they are taken.
    pub fn when_taken<F>(&mut self, flow: Flow<F>) {
        self.sites.ends[flow.0].counts_late = true;
    }

    /// Lets an input wait for ever without blame, since it is taken only together with another.
    pub fn may_wait<F>(&mut self, flow: Flow<F>) {
        self.sites.ends[flow.0].direction = None;
    }

    /// Counts a part's input as an output of this unit.
    pub fn blocks<F>(&mut self, flow: Flow<F>) {
        self.sites.ends[flow.0].direction = Some(Direction::Out);
    }

    /// Notes that the unit has an output `idle`.
    pub fn has_idle(&mut self) {
        let pin = self.pin("idle");
        self.sites.idle.push((self.index, pin));
    }

    /// Names the ports of another unit, for which this one still answers.
    pub fn at<T>(&mut self, place: &Place, name: impl FnOnce(&mut Self) -> T) -> T {
        let own = std::mem::replace(&mut self.at, place.clone());
        let named = name(self);
        self.at = own;
        named
    }

    /// Puts the ports that follow after the whole pipeline, so many times over: others wait for them.
    pub fn serves_others(&mut self, laps: usize) {
        self.rank += laps * LAP;
    }

    /// Puts them before it: they wait for all others.
    pub fn waits_for_others(&mut self) {
        self.rank = self.index;
    }
}
