//! Writes the reference page, `docs/isa.md`, from the declarations.

use crate::command::{COMMAND_BYTES, Opcode};
use crate::config::{Config, Parameter};
use crate::counter::{Activity, Client, Counter, Event, Unit};
use crate::field::{Field, Format, Member, Shape};
use crate::memory::{DepthStencil, Stored};
use crate::occlusion::ExtendedOperations;
use crate::projected::{HOST_ROOM_BYTES, Head, Join, SLOTS, Tag};
use crate::register::{Fault, REGISTER_BYTES, Register, VERSION};
use crate::shader::{ExtendedShading, ShaderStage};
use crate::shading::{Sampler, Shading, Stage};
use crate::state::{ClearState, ExtendedGeometryState, GeometryState, Operations};
use crate::texture::ExtendedSampler;
use crate::vertex::{Array, Instruction};
use alloc::{format, string::String, vec::Vec};

/// The page, in Markdown.
pub fn markdown() -> String {
    let mut page = Page::default();
    page.line(&format!(
        "# Command and state reference\n\n\
         Generated from `isa` by `make reference`. Members pack from bit 0 of little-endian bytes with \
         no padding, spare bits are zero, and an unassigned code reads as code 0. \
         [Number formats](formats.md) explains the types.\n\n\
         ## Commands\n\n\
         A command is {COMMAND_BYTES} bytes: the opcode, then the operands from byte 1.\n\n\
         | Opcode | Command | Operands | Does |\n|---|---|---|---|"
    ));
    if let Shape::Choice(_, opcodes) = Opcode::SHAPE {
        for ((name, code, doc), opcode) in opcodes.iter().zip(Opcode::ALL) {
            let operands = opcode.operands().map(|shape| page.link(shape)).unwrap_or_default();
            page.line(&format!("| {code} | {name} | {operands} | {} |", cell(doc)));
        }
    }

    page.line(
        "\n## Blocks in memory\n\n\
         A fragment state is its Operations, Shading, Samplers, Stages and ShaderStages, one slot after \
         another. An extended block fills the spare bits of the block that it starts with.\n\n\
         | Block | Slot in bytes |\n|---|---|",
    );
    for (shape, bytes) in blocks() {
        let link = page.link(shape);
        page.line(&format!("| {link} | {bytes} |"));
    }

    let [tag, join, head] = [Tag::SHAPE, Join::SHAPE, Head::SHAPE].map(|shape| page.link(shape));
    page.line(&format!(
        "\n## Projected draws\n\n\
         The items of a DrawProjected follow one another bit by bit, and each starts with a {tag}. \
         A primitive goes on with a {join}. A vertex takes the next of {SLOTS} slots, in rotation \
         from 0, and goes on with a {head} and with those of these that the geometry state uses:\n\n\
         | Numbers, in order | Type | If |\n|---|---|---|\n\
         | Primary alpha, blue, green, red | VertexChannel | Always |\n\
         | Secondary blue, green, red | VertexChannel | `secondary_and_fog` |\n\
         | The same two of the back face | VertexChannel | `two_sided` |\n\
         | The fog coordinate | Scaled | `secondary_and_fog` |\n\
         | For each sampler: q, r, t, s | Scaled | All for Volume and Projective; t and s for Planar |\n\n\
         A channel above 255 reads as 255. Hardware without a vertex stage leaves the last {} KiB \
         of its scratch memory to the host.",
        HOST_ROOM_BYTES >> 10
    ));

    page.registers();

    let presets = Config::PRESETS.map(|(name, _)| name).join(" | ");
    let rule = "---|".repeat(3 + Config::PRESETS.len());
    page.line(&format!("\n## Configuration\n\n| Key | Meaning | Allowed | {presets} |\n|{rule}"));
    for Parameter { name, doc, allowed, get, .. } in Config::PARAMETERS {
        let values = Config::PRESETS.map(|(_, preset)| format!("{}", get(&preset))).join(" | ");
        page.line(&format!("| {name} | {} | {allowed:?} | {values} |", cell(doc)));
    }

    page.line("\n## Records and enumerations");
    page.finish()
}

/// The registers of a core with this configuration, in Markdown.
pub(crate) fn registers(config: &Config) -> String {
    let mut page = Page::default();
    page.line(&format!(
        "# Sinopia's registers\n\n\
         Written by `sinopia emit`, for version {VERSION} of the registers. Each is read and written \
         as 32 bits on the AXI4-Lite port. An access that a register does not take is answered with \
         SLVERR and changes nothing.\n\n\
         To draw, set Base to the start of device memory, write commands there, and write their \
         offset to Submit. When Busy reads 0 or the interrupt comes, read Fault."
    ));
    page.registers();
    page.line("\n## Configuration\n\n| Key | Value | Meaning |\n|---|---|---|");
    for Parameter { name, doc, get, .. } in Config::PARAMETERS {
        page.line(&format!("| {name} | {} | {} |", get(config), cell(doc)));
    }
    page.line("\n## Codes");
    page.finish()
}

/// Each kind of block in memory, and the size of its slot.
pub(crate) fn blocks() -> impl Iterator<Item = (Shape, u32)> {
    [
        slot::<Array>(),
        slot::<Instruction>(),
        slot::<GeometryState>(),
        slot::<ExtendedGeometryState>(),
        slot::<Operations>(),
        slot::<ExtendedOperations>(),
        slot::<Shading>(),
        slot::<ExtendedShading>(),
        slot::<Sampler>(),
        slot::<ExtendedSampler>(),
        slot::<Stage>(),
        slot::<ShaderStage>(),
        slot::<ClearState>(),
        (DepthStencil::SHAPE, DepthStencil::BYTES as u32),
    ]
    .into_iter()
}

fn slot<F: Stored>() -> (Shape, u32) {
    (F::SHAPE, F::STRIDE)
}

#[derive(Default)]
struct Page {
    text: String,
    /// The records and enumerations that have been named, each of which gets a section.
    linked: Vec<(&'static str, Shape)>,
}

impl Page {
    fn registers(&mut self) {
        self.line("\n## Registers\n\n| Address | Register | Use |\n|---|---|---|");
        if let Shape::Choice(_, registers) = Register::SHAPE {
            for ((name, _, doc), register) in registers.iter().zip(Register::ALL) {
                self.line(&format!("| {:#04x} | {name} | {} |", register.address(), cell(doc)));
            }
        }
        let faults = self.link(Fault::SHAPE);
        self.line(&format!("\n{faults} lists the codes of that register."));

        let [unit, activity, client, event] =
            [Unit::SHAPE, Activity::SHAPE, Client::SHAPE, Event::SHAPE].map(|it| self.link(it));
        let [clocks, next_unit, words, events] = [
            Counter::Clocks(Unit::ALL[0], Activity::ALL[0]),
            Counter::Clocks(Unit::ALL[1], Activity::ALL[0]),
            Counter::Words(Client::ALL[0]),
            Counter::Events(Event::ALL[0]),
        ]
        .map(Counter::address);
        self.line(&format!(
            "\n## Counters\n\n\
             Where Counters reads 1, these can be read too, each within {} clocks. They count \
             while the core is busy, and wrap.\n\n| Address | Counts |\n|---|---|\n\
             | {clocks:#x} + {} x {unit} + {REGISTER_BYTES} x {activity} | Clocks |\n\
             | {words:#x} + {REGISTER_BYTES} x {client} | 8-byte words |\n\
             | {events:#x} + {REGISTER_BYTES} x {event} | Events |",
            crate::counter::MOST_READ_CLOCKS,
            next_unit - clocks,
        ));
    }

    /// The text, with a section for everything that it links to.
    fn finish(mut self) -> String {
        let mut described = 0;
        while let Some(&(name, shape)) = self.linked.get(described) {
            self.describe(name, shape);
            described += 1;
        }
        self.text
    }

    fn line(&mut self, line: &str) {
        self.text.extend([line, "\n"]);
    }

    fn link(&mut self, shape: Shape) -> String {
        match shape {
            Shape::Number(name, Format { fraction: 0, .. }) => name.into(),
            Shape::Number(name, Format { signed, bits, fraction }) => {
                format!("{name} ({}{}.{fraction})", if signed { 'S' } else { 'U' }, bits - fraction)
            }
            Shape::Array(element, count) => format!("{count} x {}", self.link(*element)),
            Shape::Choice(name, _) | Shape::Record(name, ..) => {
                if self.linked.iter().all(|(known, _)| *known != name) {
                    self.linked.push((name, shape));
                }
                format!("[{name}](#{})", name.to_lowercase())
            }
        }
    }

    fn describe(&mut self, name: &str, shape: Shape) {
        self.line(&format!("\n### {name}\n"));
        match shape {
            Shape::Choice(_, variants) => {
                self.line("| Code | Name | Meaning |\n|---|---|---|");
                for (name, code, doc) in variants {
                    self.line(&format!("| {code} | {name} | {} |", cell(doc)));
                }
            }
            Shape::Record(_, doc, members) => {
                self.line(&cell(doc));
                self.line("\n| Bit | Width | Member | Type | Meaning |\n|---|---|---|---|---|");
                let mut at = 0;
                for Member { name, doc, bits, shape } in members {
                    let kind = self.link(**shape);
                    self.line(&format!("| {at} | {bits} | {name} | {kind} | {} |", cell(doc)));
                    at += bits;
                }
            }
            Shape::Number(..) | Shape::Array(..) => {}
        }
    }
}

/// Documentation as a table cell: its links to Rust items become plain code.
pub(crate) fn cell(doc: &str) -> String {
    let mut pieces = doc.trim().split("](");
    let first = pieces.next().unwrap_or_default();
    let rest = pieces.map(|piece| piece.split_once(')').map_or(piece, |(_, after)| after));
    let text: String = [first].into_iter().chain(rest).collect();
    text.replace("[`", "`").replace("`]", "`").replace('|', "\\|")
}
