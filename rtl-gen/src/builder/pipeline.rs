//! Pipelines whose registers follow from how values are used.
//!
//! Each value of an item has an age: the stage that it is in. `register` adds one, and operands of
//! different ages are delayed to the oldest. A stage's data registers have no reset, and load only
//! when a valid item moves into them, so a simulator skips idle stages. All stages stall together.

use super::arithmetic::{all, any};
use super::assign::{Idle, drive, target};
use super::bundle::{Bundle, label};
use super::graph::Op;
use super::netlist;
use super::stream::Stream;
use super::value::{BIT, Value};

/// A place in one of the unit's pipelines.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stage {
    pipeline: usize,
    pub age: usize,
}

/// The wires that control one stage, which `finish` drives.
#[derive(Clone)]
struct Control {
    valid: Value,
    /// The enable of the registers after it.
    load: Value,
    fires: Value,
    keeps: Vec<Value>,
    holds: Vec<Value>,
}

#[derive(Default)]
pub(super) struct Stages {
    controls: Vec<Control>,
    finished: bool,
}

impl Stage {
    /// Works on this stage's control, lengthening the pipeline to reach it.
    #[track_caller]
    fn control<R>(self, work: impl FnOnce(&mut Control) -> R) -> R {
        let (length, finished) = netlist::with(|netlist| {
            let stages = &netlist.pipelines[self.pipeline];
            (stages.controls.len(), stages.finished)
        });
        for age in length..=self.age {
            let [valid, load, fires] = ["valid", "load", "fires"].map(|role| {
                let wire = target(BIT, Idle::Forbidden);
                label(&wire, &format!("pipe{}_stage{age}_{role}", self.pipeline));
                wire
            });
            valid.require(!finished, || "lies past the end of a finished pipeline".into());
            let control = Control { valid, load, fires, keeps: vec![], holds: vec![] };
            netlist::with(|netlist| netlist.pipelines[self.pipeline].controls.push(control));
        }
        netlist::with(|netlist| work(&mut netlist.pipelines[self.pipeline].controls[self.age]))
    }

    /// The enable of the registers that end this stage, and the stage that they start.
    #[track_caller]
    pub fn step(self) -> (Value, Self) {
        let next = Self { age: self.age + 1, ..self };
        next.control(|_| ());
        (self.control(|control| control.load), next)
    }
}

/// Whether an item that is kept leaves `stage` in this clock.
#[track_caller]
pub(super) fn fires(stage: Stage) -> Value {
    stage.control(|control| control.fires)
}

/// `value` one stage on, or one clock later if it is in no pipeline.
#[track_caller]
pub(super) fn delay(value: Value) -> Value {
    let (enable, stage) = match value.stage {
        Some(stage) => {
            let (load, next) = stage.step();
            (load, Some(next))
        }
        None => (true.into(), None),
    };
    Value::apply(Op::Register { reset: None }, &[value, enable], value.format).staged(stage)
}

/// Delays each value in a pipeline to the stage of the oldest, and returns that stage.
#[track_caller]
pub(super) fn align(values: &mut [Value]) -> Option<Stage> {
    let oldest = values.iter().filter_map(|value| value.stage).max_by_key(|stage| stage.age)?;
    for value in values {
        let Some(stage) = value.stage else { continue };
        let rule = || "meets a value of another pipeline: join their streams, or use `now`".into();
        value.require(stage.pipeline == oldest.pipeline, rule);
        for _ in stage.age..oldest.age {
            *value = delay(*value);
        }
    }
    Some(oldest)
}

#[track_caller]
pub(super) fn aligned<const N: usize>(mut values: [Value; N]) -> [Value; N] {
    align(&mut values);
    values
}

impl Value {
    pub(super) fn staged(mut self, stage: Option<Stage>) -> Self {
        self.stage = stage;
        self
    }

    pub(super) fn unstaged(self) -> Self {
        self.staged(None)
    }

    /// This value, which must not belong to an item in a pipeline.
    #[track_caller]
    pub(super) fn outside_pipelines(self) -> Self {
        let rule = || "is still in a pipeline: pass it to `finish`, or use `now`".into();
        self.require(self.stage.is_none(), rule);
        self.unstaged()
    }
}

/// A pipeline under construction. Stage 0 is the input stream's payload.
#[derive(Clone, Copy)]
pub struct Pipeline {
    index: usize,
    input_valid: Value,
    input_ready: Value,
    busy: Value,
}

impl<T: Bundle> Stream<T> {
    /// Passes each item through the pipeline that `body` describes, at one item a clock.
    #[track_caller]
    pub fn pipeline<U: Bundle>(self, body: impl FnOnce(T, Pipeline) -> U) -> Stream<U> {
        let (item, pipe) = Pipeline::start(self);
        pipe.finish(body(item, pipe))
    }
}

impl Pipeline {
    /// Opens a pipeline, and returns the item in its stage 0.
    #[track_caller]
    pub fn start<T: Bundle>(input: Stream<T>) -> (T, Self) {
        let index = netlist::with(|netlist| {
            netlist.pipelines.push(Stages::default());
            netlist.pipelines.len() - 1
        });
        let busy = target(BIT, Idle::Forbidden);
        let pipe = Self { index, input_valid: input.valid, input_ready: input.ready, busy };
        (pipe.at(0, input.payload), pipe)
    }

    fn stage(self, age: usize) -> Stage {
        Stage { pipeline: self.index, age }
    }

    /// `bundle` in stage `age`. The item's values are delayed to it. Any other value is sampled
    /// there, and travels with the item from then on.
    #[track_caller]
    pub fn at<T: Bundle>(self, age: usize, bundle: T) -> T {
        let stage = self.stage(age);
        stage.control(|_| ());
        let mut values = bundle.values();
        for value in &mut values {
            value.require(value.age() <= age, || format!("is not ready by stage {age}"));
            *value = aligned([*value, Value::from(0).staged(Some(stage))])[0].staged(Some(stage));
        }
        bundle.with_values(values)
    }

    /// Drops each item for which `condition` is clear, in the stage where that is known.
    #[track_caller]
    pub fn keep(self, condition: Value) {
        let (stage, condition) = self.decision(condition);
        stage.control(|control| control.keeps.push(condition));
    }

    /// Keeps an item waiting in the stage of `condition` while that is set. Items ahead of it go
    /// on. In the last stage the condition must not rise while an item waits for the output.
    #[track_caller]
    pub fn hold(self, condition: Value) {
        let (stage, condition) = self.decision(condition);
        stage.control(|control| control.holds.push(condition));
    }

    #[track_caller]
    fn decision(self, condition: Value) -> (Stage, Value) {
        let finished = netlist::with(|netlist| netlist.pipelines[self.index].finished);
        condition.require(!finished, || "comes after the pipeline is finished".into());
        let age = condition.age();
        (self.stage(age), self.at(age, condition.as_flag()).now())
    }

    /// Whether stage `age` holds an item.
    #[track_caller]
    pub fn valid(self, age: usize) -> Value {
        self.stage(age).control(|control| control.valid)
    }

    /// Whether an item leaves stage `age` in this clock, and is not dropped.
    #[track_caller]
    pub fn fires(self, age: usize) -> Value {
        fires(self.stage(age))
    }

    /// Whether any stage after stage 0 holds an item.
    pub fn busy(self) -> Value {
        self.busy
    }

    /// Closes the pipeline, after the last stage that any value has reached.
    #[track_caller]
    pub fn finish<U: Bundle>(self, result: U) -> Stream<U> {
        let controls = netlist::with(|netlist| {
            netlist.pipelines[self.index].finished = true;
            netlist.pipelines[self.index].controls.clone()
        });
        let last = controls.len() - 1;
        let waits = |stage: &Control| stage.valid & any(stage.holds.clone());
        let offers =
            |stage: &Control| stage.valid & all(stage.keeps.clone()) & !any(stage.holds.clone());
        let output = Stream::new(offers(&controls[last]), self.at(last, result).now());
        // Whether what follows the stage at hand can take an item.
        let mut free = output.ready | !output.valid;
        for (age, stage) in controls.iter().enumerate().rev() {
            drive(stage.load, stage.valid & free, None);
            drive(stage.fires, offers(stage) & free, None);
            free = free & !waits(stage);
            let mut valid = self.input_valid;
            if let Some(before) = age.checked_sub(1) {
                valid = target(BIT, Idle::Held);
                drive(valid, offers(&controls[before]), Some(free));
            }
            drive(stage.valid, valid, None);
        }
        drive(self.input_ready, free, None);
        drive(self.busy, any(controls[1..].iter().map(|stage| stage.valid)), None);
        output
    }
}
