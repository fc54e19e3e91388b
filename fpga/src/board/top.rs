//! A board's top: it places each unit in its clock domain, joins them, and leads them to the pins.
//!
//! ```text
//!               core                               sdram       pixel              shift
//! UART, SPI <-> link <-> sinopia <-+
//!                | '---------------+-> share <===> sdram <-> pins
//!                '-> present <-----+                 ^
//!                       ^                            '=======> scan_out -> tmds => serialise -> pins
//!                       '======== which frame buffer ========^
//! ```

use isa::field::U;
use isa::state::Target;
use isa::stream::{Burst, ReadWord, WriteWord};
use rtl_gen::axi::{
    self, CONTROL_PORT, LiteReadData, LiteRequest, LiteWriteData, LiteWritten, MEMORY_PORT,
    ReadData, Request, WriteData, Written,
};
use rtl_gen::builder::*;

use super::leds::{Eye, Leds};
use super::{Board, ecp5};
use crate::link;
use crate::sdram::{self, Access, Pins, Scan, share};
use crate::video::{Dot, Symbols, VGA, present, scan_out, serialise, tmds};

/// The reset lasts for 2 to this power of the oscillator's clocks after the PLL has locked and the
/// button has been let go, so that all domains share it however the button bounces.
const RESET_BITS: u32 = 8;
/// How much the SDRAM's clock lags the inverse of its controller's. [`sdram`] gives the reason.
const SDRAM_CLOCK_LAG_PS: u32 = 2000;
/// The depth of a crossing that need not pass an item in every clock.
const SHALLOW: usize = 4;
/// The depth of one that must.
const FULL_RATE: usize = 16;

/// The clock domains, in the order of [`Board::clocks`].
#[derive(Clone, Copy)]
struct Domains {
    core: Domain,
    sdram: Domain,
    pixel: Domain,
    shift: Domain,
}

#[named]
pub fn unit(board: &Board) -> Result<Unit> {
    let config = board.config();
    let frames = config.memory_bytes();
    let [core_clock, sdram_clock, ..] = board.clocks();
    Unit::build("board", || {
        let (on, locked) = domains(board);
        let [gpu, link, present, share] = on.core.run(|| {
            let gpu = instance(rtl_gen::top::unit(&config));
            let link = instance(link::unit(&config, core_clock.hz()));
            let present = instance(present::unit(&VGA, frames));
            [gpu, link, present, instance(share::unit(&["link", "present"]))]
        });
        let mhz = sdram_clock.hz() / 1_000_000;
        let sdram = on.sdram.run(|| instance(sdram::unit(&board.sdram, mhz)));
        let scan_out = on.pixel.run(|| instance(scan_out::unit(&VGA, frames)));

        on.core.run(|| {
            host_pins(&link);
            control(&link, &gpu, &present);
            share_memory(&share, &gpu, &link, &present);
        });
        reach_memory(on, &share, &scan_out, &sdram);
        on.sdram.run(|| sdram_pins(&sdram));
        show(on, &present, &scan_out);

        let eye = on.core.run(Eye::new);
        let lingering = |name| on.core.run(|| eye.linger(link.output::<bool>(name)));
        let leds = Wires::<Leds> {
            locked,
            sdram_ready: sdram.output::<bool>("ready"),
            heard: lingering("heard"),
            damaged: lingering("damaged"),
            busy: lingering("busy"),
            faulted: link.output::<bool>("faulted"),
            underrun: scan_out.output::<bool>("underrun"),
            heartbeat: eye.heartbeat,
        };
        Domain::UNCLOCKED.run(|| {
            output_port("leds", pack::<Leds>(leds));
            board.held_low.iter().for_each(|name| output_port(name, lit(false)));
        });
    })
}

/// The PLL and the resets. Also returns whether the PLL has locked.
#[named]
fn domains(board: &Board) -> (Domains, Value) {
    let [oscillator, button] = Domain::own_inputs();
    // The PLL locks its first output to the oscillator, and the shift clock is a multiple of that.
    let mut clocks = board.clocks();
    clocks.reverse();
    let (nets, locked) = ecp5::pll(oscillator, board.oscillator_mhz, clocks);
    let starting = Domain::new("oscillator", oscillator, button | !locked).run(|| {
        let waited = reg(uint(RESET_BITS + 1));
        let starting = !waited.top(1);
        when(starting, || waited.increment());
        starting
    });
    let [shift, pixel, sdram, core] =
        std::array::from_fn(|at| Domain::new(clocks[at].name, nets[at], starting));
    (Domains { core, sdram, pixel, shift }, locked)
}

/// `link` has the synchronisers of its inputs.
fn host_pins(link: &Instance) {
    for name in ["uart_rx", "spi_sck", "spi_cs_n", "spi_mosi"] {
        link.input::<bool>(name, input_port(name, BIT));
    }
    for name in ["uart_tx", "spi_miso"] {
        output_port(name, link.output::<bool>(name));
    }
}

/// Lets the host start and reset the core, and present what it drew.
#[named]
fn control(link: &Instance, gpu: &Instance, present: &Instance) {
    axi::feed::<LiteRequest>(CONTROL_PORT, gpu, link, "aw");
    axi::feed::<LiteWriteData>(CONTROL_PORT, gpu, link, "w");
    axi::drain::<LiteWritten>(CONTROL_PORT, gpu, link, "b");
    axi::feed::<LiteRequest>(CONTROL_PORT, gpu, link, "ar");
    axi::drain::<LiteReadData>(CONTROL_PORT, gpu, link, "r");
    gpu.reset_when(link.output::<bool>("reset_core"));

    present.stream_in::<Target>("targets", link.stream_out::<Target>("presents"));
    let copying = present.output::<bool>("busy");
    link.input::<bool>("presented", copying.register() & !copying);
}

fn share_memory(share: &Instance, gpu: &Instance, link: &Instance, present: &Instance) {
    axi::drain::<Request>(MEMORY_PORT, gpu, share, "aw");
    axi::drain::<WriteData>(MEMORY_PORT, gpu, share, "w");
    axi::feed::<Written>(MEMORY_PORT, gpu, share, "b");
    axi::drain::<Request>(MEMORY_PORT, gpu, share, "ar");
    axi::feed::<ReadData>(MEMORY_PORT, gpu, share, "r");
    share.input::<bool>("reset_core", link.output::<bool>("reset_core"));
    link.input::<bool>("drained", share.output::<bool>("drained"));

    for (name, client) in [("link", link), ("present", present)] {
        let port = |role: &str| format!("{name}_{role}");
        join::<Burst>(client, share, &port("read_requests"), |it| it);
        join::<ReadWord>(share, client, &port("read_words"), |it| it);
        join::<Burst>(client, share, &port("write_requests"), |it| it);
        join::<WriteWord>(client, share, &port("write_words"), |it| it);
        client.input::<bool>(&port("write_done"), share.output::<bool>(&port("write_done")));
    }
}

/// The crossings into the SDRAM's domain and out of it.
fn reach_memory(on: Domains, share: &Instance, scan_out: &Instance, controller: &Instance) {
    let Domains { core, sdram, pixel, .. } = on;
    join::<Access>(share, controller, "accesses", |it| it.cross(core, sdram, SHALLOW));
    join::<WriteWord>(share, controller, "writes", |it| {
        it.block_cross(core, sdram, sdram::WRITE_ROOM)
    });
    join::<u64>(controller, share, "reads", |it| it.block_cross(sdram, core, sdram::READ_ROOM));
    join::<Scan>(scan_out, controller, "scans", |it| it.cross(pixel, sdram, SHALLOW));
    join::<u16>(controller, scan_out, "pixels", |it| {
        it.block_cross(sdram, pixel, scan_out::PIXEL_ROOM)
    });
}

fn sdram_pins(controller: &Instance) {
    let Wires::<Pins> { cke, cs_n, ras_n, cas_n, we_n, ba, a, dqm, dq, drives } =
        controller.output::<Pins>("pins");
    let names = ["cke", "cs_n", "ras_n", "cas_n", "we_n", "ba", "a", "dqm"];
    for (name, value) in names.into_iter().zip([cke, cs_n, ras_n, cas_n, we_n, ba, a, dqm]) {
        let name = format!("sdram_{name}");
        output_port(&name, ecp5::registered_output(&name, value));
    }
    controller.input::<u16>("dq", ecp5::registered_inout("sdram_dq", dq, drives));
    let inverted = ecp5::double_rate_output("sdram_clk", lit(0b10));
    output_port("sdram_clk", ecp5::delayed("sdram_clk", inverted, SDRAM_CLOCK_LAG_PS));
}

/// The way from the frame buffers to the monitor.
fn show(on: Domains, present: &Instance, scan_out: &Instance) {
    let Domains { core, pixel, shift, .. } = on;
    scan_out.input::<bool>("wanted", present.output::<bool>("wanted").cross_level(core, pixel));
    present.input::<bool>("shown", scan_out.output::<bool>("shown").cross_level(pixel, core));
    let encoder = pixel.run(|| instance(tmds::unit()));
    encoder.input::<Dot>("dot", scan_out.output::<Dot>("dot"));
    shift.run(|| {
        let shifters = instance(serialise::unit());
        join::<Symbols>(&encoder, &shifters, "symbols", |it| it.cross(pixel, shift, FULL_RATE));
        let pairs = shifters.output::<[U<2>; 4]>("pairs").into_iter().enumerate();
        let pins =
            pairs.map(|(lane, pair)| ecp5::double_rate_output(&format!("tmds_{lane}"), pair));
        output_port("tmds", concat(pins));
    });
}

/// Joins an output stream to the input of the same name, by way of `through`.
#[track_caller]
fn join<F: Field>(
    from: &Instance,
    to: &Instance,
    name: &str,
    through: impl FnOnce(Stream<Wires<F>>) -> Stream<Wires<F>>,
) {
    to.stream_in::<F>(name, through(from.stream_out::<F>(name)));
}
