//! What `sinopia emit` writes beside the Verilog.

use std::process::Command;

use isa::Config;
use isa::command::{self, Clear, Draw, Indices, Mode};
use isa::field::Number;
use isa::format::Lod;
use isa::memory::Stored;
use isa::register::{Fault, IDENTITY, Register};
use isa::shading::Sampler;
use isa::state::Rectangle;

use crate::support::{Outcome, Sandbox};

fn emitted() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.sinopia("emit --config small --out .").succeeds();
    sandbox
}

#[test]
fn c_and_cpp_encode_with_the_header_as_rust_does() {
    let (mode, indices) = (Mode::QuadStrip, Indices::Long);
    let draw = Draw { mode, indices, index_address: 0x8765_4320, base: 5, count: 0x8765_4321 };
    let clear = Clear { state: 0, area: Rectangle { start: [0, 7], end: [2048, 0] } };
    let mut sampler =
        Sampler { has_border: true, max_lod: -3 << Lod::FRACTION, ..Sampler::default() };
    sampler.levels[11] = 0x12_3456;
    let numbers = [
        IDENTITY,
        Register::FaultAddress.address(),
        Fault::NoScratch as u32,
        Config::SMALL.texture_units,
        Config::SMALL.memory_bytes(),
    ];
    let expected = [
        &command::Command::Draw(draw).encode()[..],
        &command::Command::Clear(clear).encode(),
        &Sampler::store(&sampler),
        numbers.map(u32::to_ne_bytes).as_flattened(),
    ]
    .concat();

    let sandbox = emitted();
    sandbox.write("client.c", include_str!("header_client.c"));
    for (compiler, standard) in [("cc", "-std=c99"), ("g++", "-std=c++11")] {
        let mut compile = Command::new(compiler);
        compile.args([standard, "-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"]);
        Outcome::of(compile.args(["client.c", "-o", "client"]).current_dir(sandbox.path("")))
            .succeeds();
        assert_eq!(Command::new(sandbox.path("client")).output().unwrap().stdout, expected);
    }
}

#[test]
fn the_core_file_lists_every_other_file_and_the_reference_every_register() {
    let sandbox = emitted();
    let text = |name: &str| String::from_utf8(sandbox.read(name)).unwrap();
    let core = text("sinopia.core");
    let mut listed: Vec<_> = core.lines().filter_map(|it| it.trim().strip_prefix("- ")).collect();
    listed.push("sinopia.core");
    listed.sort();
    assert_eq!(listed, sandbox.files());
    let reference = text("registers.md");
    for register in Register::ALL {
        assert!(reference.contains(&format!("| {:#04x} | {register:?} |", register.address())));
    }
    assert!(reference.contains("NoScratch") && reference.contains("| host_vertices | 1 |"));
}
