//! Runs requests, one after another.

use isa::Config;
use isa::state::Target;
use link::protocol::{Operation, Size};
use rtl_gen::builder::*;

use super::control::{self, Control, Orders};
use super::request::Request;
use super::{Piece, reply, store};

/// The fewest clocks for which the core is reset.
const RESET_CLOCKS: usize = 16;

/// What comes of the requests.
pub struct Executed {
    /// A pulse for each that has finished.
    pub finished: Value,
    pub replies: Stream<Piece>,
    pub is_running: Value,
    pub faulted: Value,
    pub refused: Value,
}

/// While `opening`, a request of the session before stops waiting for the core, and does no more.
#[named]
pub fn run(config: &Config, pieces: Stream<Piece>, opening: Value) -> Executed {
    use Operation::*;
    let finished = reg(BIT);
    let request = Request::load(pieces, finished);
    let is = |operations: &[Operation]| any(operations.iter().map(|&it| request.is(it)));
    let has_count = request.count.ne(0).register();
    let [idle, settling, acting, accessing, replying, presenting, resetting, awaiting, finishing] =
        states();
    let acts = acting.active() & !opening;
    let pulse_after = |cause: Value| {
        let effect = reg(BIT);
        effect.set(cause);
        effect
    };

    let settles = is(&[Submit, Wait, Present]);
    let orders = Orders {
        settle: request.starts & settles,
        forget: acts & is(&[Acknowledge]),
        submit: acts & is(&[Submit]),
        read: acts & is(&[ReadRegister]),
        write: acts & is(&[WriteRegister]),
    };
    let control = control::run(&request, orders.map_values(pulse_after), opening);
    let (writes, fills) = (acts & is(&[Write]), acts & is(&[Fill]) & has_count);
    let stored = store::run(&request, pulse_after(writes), pulse_after(fills));
    let tells = pulse_after(replying.active() & has_count);
    let (replies, told) = reply::run(config, &request, control, tells);
    let presented = pulse_after(input::<bool>("presented"));

    when(idle.active() & request.starts, || {
        when(settles, || settling.enter()).otherwise(|| acting.enter());
    });
    when(settling.active() & control.done, || acting.enter());
    acting.during(|| {
        when(is(&[Hello]), || resetting.enter())
            .or_when(writes | fills, || awaiting.enter())
            .or_when(orders.submit | orders.read | orders.write, || accessing.enter())
            .or_when(acts & is(&[Describe, Read, Wait]), || replying.enter())
            .or_when(acts & is(&[Present]), || presenting.enter())
            .otherwise(|| finishing.enter());
    });
    when(accessing.active() & control.done, || {
        when(is(&[ReadRegister]), || replying.enter()).otherwise(|| finishing.enter());
    });
    replying.during(|| when(has_count, || awaiting.enter()).otherwise(|| finishing.enter()));
    when(awaiting.active() & (stored | told | presented), || finishing.enter());

    let (presenter, presents) = channel(zero::<Target>());
    let Wires::<Size> { width, height } = unpack::<Size>(request.value);
    let target = Wires::<Target> { colour: request.address, depth_stencil: lit(0), width, height };
    presenting.during(|| presenter.send(target, || awaiting.enter()));
    stream_out::<Target>("presents", presents);

    let (reset_core, reset_clocks) = (pulse_after(resetting.active()), reg(up_to(RESET_CLOCKS)));
    let is_long_enough = reset_clocks.eq(RESET_CLOCKS);
    let is_drained = pulse_after(input::<bool>("drained"));
    reset_clocks.set(reset_core.select(reset_clocks.wrapping_add(!is_long_enough), 0));
    output::<bool>("reset_core", reset_core);
    when(resetting.active() & is_long_enough & is_drained, || finishing.enter());

    // Whatever an operation has not taken of its request is dropped.
    finished.set(finishing.active() & request.has_ended);
    finishing.during(|| {
        when(request.has_ended, || idle.enter()).otherwise(|| request.take(drop));
    });
    let Control { is_running, faulted, refused, .. } = control;
    Executed { finished, replies, is_running, faulted, refused }
}
