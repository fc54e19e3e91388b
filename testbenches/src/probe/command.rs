//! Checks the command processor, and the registers and the guard before it.

use isa::bin::{Order, OrderKind};
use isa::command::Scratch;
use isa::config::Feature;
use isa::format::Address;
use isa::projected::HOST_ROOM_BYTES;
use isa::register::{Fault, Outcome};
use isa::stream::{Job, ProjectedJob};
use isa::{Config, DeviceError};
use refmodel::command::{Front, Processor, Step, Work};
use rtl_gen::tile::samples::{SAMPLES, Samples};

use super::{Checker, Origin, Place, Site, Survey};

pub fn watch(survey: &mut Survey, top: &Place) {
    let [registers, guard, command] = ["registers", "guard", "command"].map(|it| top.part(it));
    // These have no stage in the model. Lockstep holds the registers to its counts and its fault.
    for place in [top, &registers] {
        survey.watch(place, |_| Box::new(|_| Ok(())));
    }
    survey.relay::<Address>(&guard, (&guard, "asked"), (&guard, "starts"));
    survey.watch(&command, check);
    survey.relay::<Outcome>(&guard, (&guard, "endings"), (&guard, "outcomes"));
}

fn meaning(Order { kind, clear, target, scratch }: Order) -> Order {
    let blank = Order { kind, ..Order::default() };
    match kind {
        OrderKind::Clear => Order { clear, ..blank },
        OrderKind::Target => Order { target, ..blank },
        OrderKind::Scratch => Order { scratch, ..blank },
        OrderKind::Finish => blank,
    }
}

/// The order of a step, with its target's samples, unless the step is a draw.
fn order_of(step: Step, config: &Config) -> Option<(Order, Samples)> {
    let (mut order, mut samples) = (Order::default(), Samples::default());
    match step {
        Step::Work(Work::Clear(clear)) => order.clear = clear,
        Step::Work(Work::Target(target)) => {
            (order.kind, order.target) = (OrderKind::Target, target)
        }
        Step::Work(Work::Scratch(scratch)) => {
            let bytes = scratch.bytes.wrapping_sub(config.host_vertices * HOST_ROOM_BYTES);
            (order.kind, order.scratch) = (OrderKind::Scratch, Scratch { bytes, ..scratch });
        }
        Step::Sampled(it) => {
            (order.kind, order.target) = (OrderKind::Target, it.samples);
            samples = Samples { count_log2: it.count.log2(), resolved: it.resolved };
        }
        _ => return None,
    }
    Some((order, samples))
}

/// The outcome of a fault at which the command processor itself stops.
fn outcome_of(error: DeviceError) -> Option<Outcome> {
    let (fault, address) = match error {
        DeviceError::UnknownCommand { address } => (Fault::UnknownCommand, address),
        DeviceError::CallTooDeep { address } => (Fault::CallTooDeep, address),
        DeviceError::NoScratch { address } => (Fault::NoScratch, address),
        DeviceError::NoVertexStage { address } => (Fault::NoVertexStage, address),
        _ => return None,
    };
    Some(Outcome { fault, address })
}

fn check(site: &mut Site) -> Checker {
    site.waits_for_others();
    let (starts, is_bare) = (site.input::<Address>("starts"), site.config.host_vertices == 1);
    let jobs = (!is_bare).then(|| site.output::<Job>("jobs"));
    let projected = is_bare.then(|| site.output::<ProjectedJob>("jobs"));
    let (orders, outcomes) =
        (site.output_as::<Order>("orders", meaning), site.output::<Outcome>("outcomes"));
    let samples =
        site.beside::<Samples>("orders", site.config.has(Feature::Multisampling), SAMPLES);
    let (mut processor, mut wanted) = (None, Samples::default());
    Box::new(move |now| {
        if let Some(found) = now.pop(samples).filter(|it| it.count_log2 + wanted.count_log2 > 0) {
            now.compare::<Samples>(SAMPLES, Origin::default(), wanted, found)?;
        }
        // One step at a time, so that draws and orders must come in their order.
        let has_drawn = jobs.is_none_or(|it| now.is_settled(it))
            && projected.is_none_or(|it| now.is_settled(it));
        if !has_drawn || !now.is_settled(orders) {
            return Ok(());
        }
        processor = processor.take().or_else(|| now.pop(starts).map(Processor::new));
        let Some(running) = &mut processor else { return Ok(()) };
        wanted = Samples::default();
        let ending = match running.step(now.memory, Front::bare(now.config)) {
            Ok(Some(step)) => {
                let order = order_of(step, now.config);
                let draws = order.is_none_or(|it| it.0.kind == OrderKind::Clear);
                let origin =
                    Origin { draw: draws.then_some(now.ledger.draws), ..Origin::default() };
                now.ledger.draws += u32::from(draws);
                match (step, jobs, projected, order) {
                    (Step::Work(Work::Draw(job)), Some(jobs), ..) => now.expect(jobs, origin, job),
                    (Step::Projected(job), _, Some(jobs), _) => now.expect(jobs, origin, job),
                    (.., Some((order, samples))) => {
                        wanted = samples;
                        now.expect(orders, origin, order);
                    }
                    _ => {}
                }
                return Ok(());
            }
            Ok(None) => Some(Outcome { fault: Fault::None, address: running.latest() }),
            Err(DeviceError::Stopped { .. }) => {
                // The hardware goes round until it is reset, and so does its checker.
                now.ledger.has_no_end = true;
                running.go_round();
                return Ok(());
            }
            Err(error) => outcome_of(error),
        };
        if let Some(outcome) = ending {
            now.expect(
                orders,
                Origin::default(),
                Order { kind: OrderKind::Finish, ..Order::default() },
            );
            now.expect(outcomes, Origin::default(), outcome);
        }
        processor = None;
        Ok(())
    })
}
