//! The Lattice ECP5's primitives. No other file names one.

use rtl_gen::builder::*;

use super::{Clock, VCO_HZ};

/// The PLL's outputs. It locks the first to its reference.
const PLL_OUTPUTS: [&str; 4] = ["CLKOP", "CLKOS", "CLKOS2", "CLKOS3"];
/// A step of a pad's delay line.
const DELAY_STEP_PS: u32 = 25;

/// Makes `clocks`, in phase with each other. Returns them, and whether they are steady.
#[named]
pub fn pll(reference: Value, reference_mhz: u32, clocks: [Clock; 4]) -> ([Value; 4], Value) {
    let (from, to) = (reference_mhz * 1_000_000, VCO_HZ / clocks[0].divider);
    let steps = (1..).find(|&it| (u64::from(to) * it).is_multiple_of(from.into())).unwrap_or(1);
    let pll = Domain::UNCLOCKED.run(|| Foreign::new("EHXPLLL"));
    // The loop filter is the one that `ecppll` gives every PLL.
    pll.attribute("FREQUENCY_PIN_CLKI", reference_mhz)
        .attribute("ICP_CURRENT", 12)
        .attribute("LPF_RESISTOR", 8)
        .attribute("MFG_ENABLE_FILTEROPAMP", 1)
        .attribute("MFG_GMCREF_SEL", 2)
        .parameter("FEEDBK_PATH", PLL_OUTPUTS[0])
        .parameter("CLKI_DIV", steps)
        .parameter("CLKFB_DIV", u64::from(to) * steps / u64::from(from));
    let outputs: [Value; 4] = std::array::from_fn(|at| {
        let (port, clock) = (PLL_OUTPUTS[at], clocks[at]);
        pll.attribute(&format!("FREQUENCY_PIN_{port}"), format!("{:.4}", clock.mhz()))
            .parameter(&format!("{port}_ENABLE"), "ENABLED")
            .parameter(&format!("{port}_DIV"), clock.divider)
            .parameter(&format!("{port}_CPHASE"), clock.divider - 1)
            .output(port, BIT)
    });
    for port in ["RST", "STDBY", "PLLWAKESYNC", "PHASESEL0", "PHASESEL1", "ENCLKOP"] {
        pll.input(port, false);
    }
    for port in ["PHASEDIR", "PHASESTEP", "PHASELOADREG"] {
        pll.input(port, true);
    }
    let locked = pll.input("CLKI", reference).input("CLKFB", outputs[0]).output("LOCK", BIT);
    (outputs, locked)
}

/// A register in a pad, which powers up high.
fn pad_register(module: &str, name: &str) -> Foreign {
    Foreign::new(module).named(name).clock("SCLK").input("SP", true).input("PD", false)
}

/// The pins that show `value` one clock later.
pub fn registered_output(name: &str, value: Value) -> Value {
    concat(value.flags().into_iter().enumerate().map(|(at, bit)| {
        pad_register("OFS1P3BX", &format!("{name}_pad_{at}")).input("D", bit).output("Q", BIT)
    }))
}

/// Shows `value` on the port `name` one clock after `drives`. Returns what was on it a clock ago.
pub fn registered_inout(name: &str, value: Value, drives: Value) -> Value {
    let shown = registered_output(name, value);
    let floats =
        registered_output(&format!("{name}_floats"), (!drives).replicate(value.width() as usize));
    concat((0..).zip(inout_port(name, value.width())).map(|(at, pad)| {
        let buffer =
            Domain::UNCLOCKED.run(|| Foreign::new("BB").named(&format!("{name}_buffer_{at}")));
        buffer.input("I", shown.bit(at)).input("T", floats.bit(at)).pad("B", pad);
        let register = pad_register("IFS1P3BX", &format!("{name}_in_pad_{at}"));
        register.unclocked_input("D", buffer.output("O", BIT)).output("Q", BIT)
    }))
}

/// The pin that shows the low bit of `pair` while the clock is high, and then the other.
pub fn double_rate_output(name: &str, pair: Value) -> Value {
    let register = Foreign::new("ODDRX1F").named(&format!("{name}_pad")).clock("SCLK");
    register.input("RST", false).input("D0", pair.bit(0)).input("D1", pair.bit(1)).output("Q", BIT)
}

/// An output pin, later by up to 3,175 picoseconds.
pub fn delayed(name: &str, pin: Value, picoseconds: u32) -> Value {
    let line = Foreign::new("DELAYG").named(&format!("{name}_delay"));
    line.parameter("DEL_MODE", "USER_DEFINED").parameter("DEL_VALUE", picoseconds / DELAY_STEP_PS);
    line.input("A", pin).output("Z", BIT)
}
