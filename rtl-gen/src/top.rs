//! The whole GPU: the module `sinopia`. `docs/hardware.md` describes its ports.

use isa::Config;
use isa::bin::Order;
use isa::config::Feature;
use isa::counter::{Client, Unit as Counted};
use isa::field::U;
use isa::format::Address;
use isa::register::Outcome;
use isa::stream::{Burst, Job, Primitive, ProjectedJob, ReadWord, Shaded, WriteWord};

use crate::axi::{
    self, CONTROL_PORT, LiteReadData, LiteRequest, LiteWriteData, LiteWritten, MEMORY_PORT,
    ReadData, Request, WriteData, Written,
};
use crate::builder::*;
use crate::counters::Place;
use crate::memory::{Load, Page, Standing};
use crate::registers::Events;
use crate::shading::{ShadingPrimitive, ShadingQuad};
use crate::tally::{self, Tally};
use crate::tile::of_engine;
use crate::tile::samples::{SAMPLES, Samples};
use crate::vertex::token::Token;
use crate::{command, counters, geometry, guard, memory, registers, shading, tile, vertex};

/// A client of memory.
struct Port {
    /// The part that has it.
    part: String,
    /// Its name there.
    name: String,
    client: Client,
}

impl Port {
    /// The ports of one part. They are those of a tile `engine`, or else that is 0.
    fn all<const N: usize>(
        part: &str,
        engine: usize,
        names: [&str; N],
        clients: [Client; N],
    ) -> Vec<Self> {
        let port =
            |(name, client)| Self { part: part.into(), name: of_engine(name, engine), client };
        names.into_iter().zip(clients).map(port).collect()
    }

    /// Its name at the memory unit.
    fn full_name(&self) -> String {
        format!("{}_{}", self.part, self.name)
    }
}

/// The ports that read memory, and those that write it.
fn ports(config: &Config) -> [Vec<Port>; 2] {
    use Client::*;
    let mut readers = Port::all("command", 0, [command::READER], [Commands]);
    if config.host_vertices == 0 {
        readers.extend(Port::all("vertex", 0, vertex::READERS, [Bindings, Indices, Attributes]));
    }
    readers.extend(Port::all("geometry", 0, geometry::READERS, [GeometryState]));
    readers.extend(Port::all("tile", 0, [tile::bin::READER], [BinState]));
    let mut writers = Port::all("tile", 0, tile::bin::WRITERS, [BinPrimitives, BinEntries]);
    for engine in 0..config.tile_engines as usize {
        let clients = [ListEntries, ListPrimitives, Varyings, TileLoad];
        readers.extend(Port::all("tile", engine, tile::engine::READERS, clients));
        writers.extend(Port::all("tile", engine, [tile::engine::WRITER], [TileStore]));
        let part = of_engine("shading", engine);
        readers.extend(Port::all(&part, 0, shading::READERS, [ShadingState, Texels]));
    }
    if config.has(Feature::OcclusionCounts) {
        readers.extend(Port::all("tile", 0, [tile::occlusion::READER], [TileLoad]));
        writers.extend(Port::all("tile", 0, [tile::occlusion::WRITER], [TileStore]));
    }
    [readers, writers]
}

/// The unit.
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("sinopia", || {
        let registers = instance(registers::unit(config));
        let command = instance(command::unit_for(config));
        let vertex = (config.host_vertices == 0).then(|| instance(vertex::unit(config)));
        let geometry = instance(geometry::unit(config));
        let tile = instance(tile::unit(config));
        let shader = shading::unit(config);
        let shading: Vec<_> = (0..config.tile_engines).map(|_| instance(shader.clone())).collect();
        let memory = instance(memory_unit_for(config));

        let guard = instance(guard::unit(config));
        join_guard(&guard, &registers, &command, &memory);
        link::<Order>(&command, &tile, "orders");
        if config.has(Feature::Multisampling) {
            tile.input::<Samples>(SAMPLES, command.output::<Samples>(SAMPLES));
        }
        if let Some(vertex) = &vertex {
            link::<Job>(&command, vertex, "jobs");
            link::<Token>(vertex, &geometry, "tokens");
        } else {
            link::<ProjectedJob>(&command, &geometry, "jobs");
        }
        link::<Primitive>(&geometry, &tile, "primitives");
        link::<u64>(&geometry, &tile, "varyings");
        shading.iter().enumerate().for_each(|(engine, it)| join_shading(&tile, engine, it));

        let idle = |part: &Instance| part.output::<bool>("idle");
        command.input::<bool>("front_idle", all(vertex.iter().chain([&geometry]).map(idle)));
        let is_rendered = !tile.output::<bool>("rendering") & all(shading.iter().map(idle));
        command.input::<bool>("tile_idle", is_rendered);
        tile.input::<bool>("held", command.output::<bool>("ending"));
        let events = Wires::<Events> {
            triangle: any(vertex.iter().map(|it| it.output::<bool>("triangle"))),
            fragments: tile.output::<U<3>>("fragments"),
            word_read: memory.output::<bool>("word_read"),
            word_written: memory.output::<bool>("word_written"),
            bus_error: memory.output::<bool>("failed"),
        };
        registers.input::<Events>("events", events);

        let mut parts = vec![("geometry".into(), &geometry), ("tile".into(), &tile)];
        parts.extend(vertex.iter().map(|it| ("vertex".into(), it)));
        parts.extend(shading.iter().enumerate().map(|(at, it)| (of_engine("shading", at), it)));
        let mut tally = Tally::new(config);
        parts.iter().for_each(|(_, part)| tally.include(part));
        tally.unit_with(Counted::Command, &command, command.output::<bool>("running"), "jobs");
        parts.push(("command".into(), &command));

        for part in parts.iter().map(|(_, part)| *part).chain([&memory]) {
            part.reset_when(guard.output::<bool>("resets"));
        }
        tile.input::<Load>("load", memory.output::<Load>("load"));
        join_memory(&memory, &parts, config, &mut tally);
        if config.counters == 1 {
            join_counters(&registers, tally, config);
        }
        export_ports(&memory, &registers);
    })
}

/// The memory unit of a GPU with a vertex stage.
pub fn memory_unit() -> Result<Unit> {
    memory_unit_for(&Config::FULL)
}

/// The memory unit, for the clients that the whole GPU has.
pub fn memory_unit_for(config: &Config) -> Result<Unit> {
    let [readers, writers] = clients(config);
    memory::unit(&readers, &writers)
}

/// What the memory unit calls the clients that read, and those that write.
pub fn clients(config: &Config) -> [Vec<String>; 2] {
    ports(config).map(|it| it.iter().map(Port::full_name).collect())
}

/// Joins an output stream to the input of the same name.
#[track_caller]
fn link<F: Field>(from: &Instance, to: &Instance, name: &str) {
    to.stream_in::<F>(name, from.stream_out::<F>(name));
}

fn join_guard(guard: &Instance, registers: &Instance, command: &Instance, memory: &Instance) {
    guard.stream_in::<Address>("asked", registers.stream_out::<Address>("starts"));
    link::<Address>(guard, command, "starts");
    guard.stream_in::<Outcome>("endings", command.stream_out::<Outcome>("outcomes"));
    link::<Outcome>(guard, registers, "outcomes");
    for flag in ["busy", "must_stop"] {
        guard.input::<bool>(flag, registers.output::<bool>(flag));
    }
    guard.input::<Address>("at", command.output::<Address>("at"));
    guard.input::<Standing>("memory", memory.output::<Standing>("standing"));
    memory.input::<bool>("stopping", guard.output::<bool>("stopping"));
    memory.input::<Address>("base", registers.output::<Address>("base"));
    memory.input::<Page>("last_page", registers.output::<Page>("last_page"));
}

fn join_shading(tile: &Instance, engine: usize, shading: &Instance) {
    let [primitives, varyings, quads, shaded] =
        ["shading_primitives", "shading_varyings", "quads", "shaded"]
            .map(|it| of_engine(it, engine));
    let primitives = tile.stream_out::<ShadingPrimitive>(&primitives);
    shading.stream_in::<ShadingPrimitive>("primitives", primitives);
    shading.stream_in::<u64>("varyings", tile.stream_out::<u64>(&varyings));
    shading.stream_in::<ShadingQuad>("quads", tile.stream_out::<ShadingQuad>(&quads));
    tile.stream_in::<Shaded>(&shaded, shading.stream_out::<Shaded>("shaded"));
}

fn join_memory(
    memory: &Instance,
    parts: &[(String, &Instance)],
    config: &Config,
    tally: &mut Tally,
) {
    // Joins a port's requests. Gives its part, and the stem of its names there and at the memory.
    let join = |port: &Port| {
        let (_, part) = parts.iter().find(|(name, _)| *name == port.part).expect("it is a part");
        let (near, far) = (port.name.clone(), port.full_name());
        let requests = part.stream_out::<Burst>(&format!("{near}_requests"));
        memory.stream_in::<Burst>(&format!("{far}_requests"), requests);
        (part, near, far)
    };
    let [readers, writers] = ports(config);
    for port in &readers {
        let (part, near, far) = join(port);
        let words = memory.stream_out::<ReadWord>(&format!("{far}_words"));
        tally.word(port.client, words.fires());
        part.stream_in::<ReadWord>(&format!("{near}_words"), words);
    }
    for port in &writers {
        let (part, near, far) = join(port);
        let words = part.stream_out::<WriteWord>(&format!("{near}_words"));
        tally.word(port.client, words.fires());
        memory.stream_in::<WriteWord>(&format!("{far}_words"), words);
        part.input::<bool>(&format!("{near}_done"), memory.output::<bool>(&format!("{far}_done")));
    }
}

fn join_counters(registers: &Instance, tally: Tally, config: &Config) {
    let counters = instance(counters::unit(config));
    let steps: Vec<_> = tally.steps().collect();
    for counter in counters::stepped() {
        let step = steps.iter().find(|(it, _)| *it == counter).map_or(lit(0), |&(_, step)| step);
        let port = counters.port(&tally::port(counter));
        port.set(step.wrap(port.format()));
    }
    counters.input::<bool>("counting", registers.output::<bool>("busy"));
    link::<Place>(registers, &counters, "places");
    link::<u32>(&counters, registers, "counts");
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
