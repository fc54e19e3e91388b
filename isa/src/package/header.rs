//! The C header.

use crate::command::{COMMAND_BYTES, MAX_CALL_DEPTH, Opcode};
use crate::config::Config;
use crate::counter::Counter;
use crate::field::{Field, Shape};
use crate::memory::{BLOCK_BYTES, MIN_SCRATCH_BYTES, PIXEL_BYTES};
use crate::projected::{HOST_ROOM_BYTES, Head, Join, Tag};
use crate::reference::{blocks, cell};
use crate::register::{Fault, IDENTITY, PAGE_BYTES, Register, VERSION};
use crate::state::FragmentState;
use alloc::{format, string::String, vec::Vec};

const START: &str = "\
/* Sinopia's registers, commands and state blocks. Written by `sinopia emit`.
 *
 * A record's fields pack from bit 0 of little-endian bytes, and its spare bits are zero. A field F
 * has SINOPIA_F_AT, its first bit, and SINOPIA_F_BITS. If it has a binary point, SINOPIA_F_FRACTION
 * counts the bits below that. A command is its opcode, then its operands from
 * SINOPIA_OPERANDS_OFFSET:
 *
 *     uint8_t command[SINOPIA_COMMAND_BYTES] = {SINOPIA_OPCODE_DRAW};
 *     SINOPIA_PUT(command + SINOPIA_OPERANDS_OFFSET, DRAW_MODE, SINOPIA_MODE_TRIANGLES);
 */
#ifndef SINOPIA_H
#define SINOPIA_H

#include <stdint.h>

#define SINOPIA_PUT(record, field, value) \\
    sinopia_put(record, SINOPIA_##field##_AT, SINOPIA_##field##_BITS, (uint64_t)(value))
#define SINOPIA_GET(record, field) sinopia_get(record, SINOPIA_##field##_AT, SINOPIA_##field##_BITS)

/* Stores the low `bits` of `value` from bit `at` of a record. */
static inline void sinopia_put(uint8_t *record, unsigned at, unsigned bits, uint64_t value) {
    for (; bits > 0; bits--, at++, value >>= 1) {
        unsigned mask = 1u << at % 8;
        record[at / 8] = (uint8_t)((value & 1) ? record[at / 8] | mask : record[at / 8] & ~mask);
    }
}

/* Loads `bits` from bit `at` of a record, without extending a sign. */
static inline uint64_t sinopia_get(const uint8_t *record, unsigned at, unsigned bits) {
    uint64_t value = 0;
    while (bits-- > 0) {
        value = value << 1 | ((uint64_t)record[(at + bits) / 8] >> (at + bits) % 8 & 1);
    }
    return value;
}
";

/// The header for a core with this configuration.
pub fn text(config: &Config) -> String {
    let mut header = Header { text: START.into(), choices: Vec::new() };
    header.section("The configuration");
    for parameter in Config::PARAMETERS {
        let name = format!("CONFIG_{}", parameter.name);
        header.define(&name, (parameter.get)(config), parameter.doc);
    }

    header.section("The registers' byte addresses");
    if let Shape::Choice(_, registers) = Register::SHAPE {
        for ((name, _, doc), register) in registers.iter().zip(Register::ALL) {
            header.define(&format!("REG_{name}"), register.address(), doc);
        }
    }

    header.section("The counters' byte addresses, if SINOPIA_CONFIG_COUNTERS is 1");
    for counter in Counter::all() {
        header.define(&format!("COUNTER_{}", counter.name()), counter.address(), "");
    }

    header.section("Constants");
    for (name, value, doc) in [
        ("IDENTITY", IDENTITY, "What the register Identity reads."),
        ("VERSION", VERSION, "What the register Version reads."),
        ("MEMORY_BYTES", config.memory_bytes(), "The size of device memory."),
        ("PAGE_BYTES", PAGE_BYTES, "Its alignment."),
        ("BLOCK_BYTES", BLOCK_BYTES, "The alignment of surfaces, their rows, and state blocks."),
        ("PIXEL_BYTES", PIXEL_BYTES, "The size of a colour, and of a depth with its stencil."),
        ("MIN_SCRATCH_BYTES", MIN_SCRATCH_BYTES, "The least scratch memory."),
        (
            "HOST_ROOM_BYTES",
            HOST_ROOM_BYTES,
            "Its end, which is the host's without a vertex stage.",
        ),
        ("COMMAND_BYTES", COMMAND_BYTES as u32, "The size and alignment of a command."),
        ("OPERANDS_OFFSET", Opcode::BYTES as u32, "Where its operands start."),
        ("MAX_CALL_DEPTH", MAX_CALL_DEPTH as u32, "How many calls may wait for their return."),
        (
            "SHADING_OFFSET",
            FragmentState::SHADING_OFFSET,
            "Where a fragment state has its Shading.",
        ),
        ("SAMPLERS_OFFSET", FragmentState::SAMPLERS_OFFSET, "And its Samplers, then its Stages."),
    ] {
        header.define(name, value, doc);
    }

    header.choices.extend([Fault::SHAPE, Opcode::SHAPE, Tag::SHAPE]);
    let mut records: Vec<(Shape, Option<u32>)> = Vec::new();
    for shape in Opcode::ALL.iter().filter_map(|it| it.operands()).chain([Head::SHAPE, Join::SHAPE])
    {
        if records.iter().all(|&(known, _)| name(known) != name(shape)) {
            records.push((shape, None));
        }
    }
    records.extend(blocks().map(|(shape, bytes)| (shape, Some(bytes))));
    for (shape, slot) in records {
        header.section(name(shape));
        if let Some(bytes) = slot {
            header.define(&format!("{}_SLOT_BYTES", name(shape)), bytes, "");
        }
        header.fields(name(shape), shape, 0, "", &mut 0);
    }

    for shape in core::mem::take(&mut header.choices) {
        if let Shape::Choice(name, variants) = shape {
            header.section(name);
            for &(variant, code, doc) in variants {
                header.define(&format!("{name}_{variant}"), code, doc);
            }
        }
    }
    header.text + "\n#endif\n"
}

fn name(shape: Shape) -> &'static str {
    match shape {
        Shape::Number(name, _) | Shape::Choice(name, _) | Shape::Record(name, ..) => name,
        Shape::Array(element, _) => name(*element),
    }
}

struct Header {
    text: String,
    /// The enumerations that have been met.
    choices: Vec<Shape>,
}

impl Header {
    fn section(&mut self, title: &str) {
        self.text += &format!("\n/* {title} */\n");
    }

    /// `name` is in any mixture of snake case and camel case.
    fn define(&mut self, name: &str, value: u32, doc: &str) {
        self.text += "#define SINOPIA_";
        for (before, letter) in ['_'].into_iter().chain(name.chars()).zip(name.chars()) {
            let starts_word = letter.is_uppercase() && !before.is_uppercase() && before != '_';
            self.text.extend(starts_word.then_some('_').into_iter().chain(letter.to_uppercase()));
        }
        self.text += &format!(" {value}u");
        if !doc.is_empty() {
            self.text += &format!(" /* {} */", cell(doc).replace("\\|", "|").replace("*/", "* /"));
        }
        self.text += "\n";
    }

    /// Defines each number in the `bits` of `shape` from bit `at`, and moves that past them.
    fn fields(&mut self, path: &str, shape: Shape, bits: u32, doc: &str, at: &mut u32) {
        match shape {
            Shape::Record(_, _, members) => {
                for it in members {
                    self.fields(&format!("{path}_{}", it.name), *it.shape, it.bits, it.doc, at);
                }
            }
            Shape::Array(element, count) => {
                for index in 0..count {
                    let doc = if index == 0 { doc } else { "" };
                    self.fields(&format!("{path}_{index}"), *element, bits / count as u32, doc, at);
                }
            }
            Shape::Number(..) | Shape::Choice(..) => {
                self.define(&format!("{path}_AT"), *at, doc);
                self.define(&format!("{path}_BITS"), bits, name(shape));
                *at += bits;
            }
        }
        match shape {
            Shape::Number(_, format) if format.fraction > 0 => {
                self.define(&format!("{path}_FRACTION"), format.fraction, "");
            }
            Shape::Choice(..) if self.choices.iter().all(|&it| name(it) != name(shape)) => {
                self.choices.push(shape);
            }
            _ => {}
        }
    }
}
