//! The whole GPU: the module `sinopia`. `docs/hardware.md` describes its ports.

use isa::Config;
use isa::bin::Order;
use isa::field::U;
use isa::format::Address;
use isa::register::Outcome;
use isa::stream::{Burst, Job, Primitive, ProjectedJob, ReadWord, Shaded, WriteWord};

use crate::axi::{
    self, CONTROL_PORT, LiteReadData, LiteRequest, LiteWriteData, LiteWritten, MEMORY_PORT,
    ReadData, Request, WriteData, Written,
};
use crate::builder::*;
use crate::registers::Events;
use crate::shading::{ShadingPrimitive, ShadingQuad};
use crate::vertex::token::Token;
use crate::{command, geometry, memory, registers, shading, tile, vertex};

/// A part's name, and the names of its clients of memory.
type Clients = (&'static str, &'static [&'static str]);

/// The parts that read memory.
fn readers(config: &Config) -> Vec<Clients> {
    let parts: [Clients; 5] = [
        ("command", &[command::READER]),
        ("vertex", &vertex::READERS),
        ("geometry", &geometry::READERS),
        ("tile", &tile::READERS),
        ("shading", &shading::READERS),
    ];
    parts.into_iter().filter(|&(part, _)| part != "vertex" || config.host_vertices == 0).collect()
}

const WRITERS: Clients = ("tile", &tile::WRITERS);

/// The unit.
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("sinopia", || {
        let registers = instance(registers::unit(config));
        let command = instance(command::unit_for(config));
        let vertex = (config.host_vertices == 0).then(|| instance(vertex::unit(config)));
        let geometry = instance(geometry::unit(config));
        let tile = instance(tile::unit(config));
        let shading = instance(shading::unit(config));
        let memory = instance(memory_unit_for(config));

        link::<Address>(&registers, &command, "starts");
        link::<Outcome>(&command, &registers, "outcomes");
        link::<Order>(&command, &tile, "orders");
        if let Some(vertex) = &vertex {
            link::<Job>(&command, vertex, "jobs");
            link::<Token>(vertex, &geometry, "tokens");
        } else {
            link::<ProjectedJob>(&command, &geometry, "jobs");
        }
        link::<Primitive>(&geometry, &tile, "primitives");
        link::<u64>(&geometry, &tile, "varyings");
        let primitives = tile.stream_out::<ShadingPrimitive>("shading_primitives");
        shading.stream_in::<ShadingPrimitive>("primitives", primitives);
        shading.stream_in::<u64>("varyings", tile.stream_out::<u64>("shading_varyings"));
        link::<ShadingQuad>(&tile, &shading, "quads");
        link::<Shaded>(&shading, &tile, "shaded");

        let idle = |part: &Instance| part.output::<bool>("idle");
        command.input::<bool>("front_idle", all(vertex.iter().chain([&geometry]).map(idle)));
        command.input::<bool>("tile_idle", idle(&tile) & idle(&shading));
        let events = Wires::<Events> {
            triangle: any(vertex.iter().map(|it| it.output::<bool>("triangle"))),
            fragments: tile.output::<U<3>>("fragments"),
            word_read: memory.output::<bool>("word_read"),
            word_written: memory.output::<bool>("word_written"),
            bus_error: memory.output::<bool>("failed"),
        };
        registers.input::<Events>("events", events);

        memory.input::<Address>("base", registers.output::<Address>("base"));
        let parts = [&command].into_iter().chain(&vertex).chain([&geometry, &tile, &shading]);
        join_memory(&memory, parts.zip(readers(config)), &tile);
        export_ports(&memory, &registers);
    })
}

/// The memory unit of a GPU with a vertex stage.
pub fn memory_unit() -> Result<Unit> {
    memory_unit_for(&Config::FULL)
}

/// The memory unit, for the clients that the whole GPU has.
pub fn memory_unit_for(config: &Config) -> Result<Unit> {
    let names = |(part, clients): Clients| clients.iter().map(move |it| format!("{part}_{it}"));
    let readers: Vec<_> = readers(config).into_iter().flat_map(names).collect();
    memory::unit(&readers, &names(WRITERS).collect::<Vec<_>>())
}

/// Joins an output stream to the input of the same name.
#[track_caller]
fn link<F: Field>(from: &Instance, to: &Instance, name: &str) {
    to.stream_in::<F>(name, from.stream_out::<F>(name));
}

fn join_memory<'a>(
    memory: &Instance,
    readers: impl Iterator<Item = (&'a Instance, Clients)>,
    writer: &Instance,
) {
    for (inner, (part, clients)) in readers {
        for client in clients {
            let [requests, words] = ["requests", "words"].map(|it| format!("{client}_{it}"));
            memory.stream_in::<Burst>(
                &format!("{part}_{requests}"),
                inner.stream_out::<Burst>(&requests),
            );
            inner.stream_in::<ReadWord>(
                &words,
                memory.stream_out::<ReadWord>(&format!("{part}_{words}")),
            );
        }
    }
    let (part, clients) = WRITERS;
    for client in clients {
        let [requests, words, done] =
            ["requests", "words", "done"].map(|it| format!("{client}_{it}"));
        memory.stream_in::<Burst>(
            &format!("{part}_{requests}"),
            writer.stream_out::<Burst>(&requests),
        );
        memory.stream_in::<WriteWord>(
            &format!("{part}_{words}"),
            writer.stream_out::<WriteWord>(&words),
        );
        writer.input::<bool>(&done, memory.output::<bool>(&format!("{part}_{done}")));
    }
}

/// Makes the top's ports of the AXI channels and the interrupt of these two units.
pub fn export_ports(memory: &Instance, registers: &Instance) {
    axi::export::<Request>(MEMORY_PORT, memory, "aw");
    axi::export::<WriteData>(MEMORY_PORT, memory, "w");
    axi::import::<Written>(MEMORY_PORT, memory, "b");
    axi::export::<Request>(MEMORY_PORT, memory, "ar");
    axi::import::<ReadData>(MEMORY_PORT, memory, "r");
    axi::import::<LiteRequest>(CONTROL_PORT, registers, "aw");
    axi::import::<LiteWriteData>(CONTROL_PORT, registers, "w");
    axi::export::<LiteWritten>(CONTROL_PORT, registers, "b");
    axi::import::<LiteRequest>(CONTROL_PORT, registers, "ar");
    axi::export::<LiteReadData>(CONTROL_PORT, registers, "r");
    output::<bool>("irq", registers.output::<bool>("irq"));
}
