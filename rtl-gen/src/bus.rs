//! The ports through which a unit is a client of memory.
//!
//! A client `name` sends [`Burst`]s on `name_requests`. A reader gets its words on `name_words`. A
//! writer sends them there, and gets a pulse on `name_done` when a burst is in memory.

use isa::stream::{Burst, ReadWord, WriteWord};

use crate::builder::*;

/// Declares the ports of a reader, and returns the words that `bursts` ask for.
#[track_caller]
pub fn reader(name: &str, bursts: Stream<Wires<Burst>>) -> Stream<Wires<ReadWord>> {
    stream_out::<Burst>(&format!("{name}_requests"), bursts);
    stream_in::<ReadWord>(&format!("{name}_words"))
}

/// Declares the ports of a writer, and returns the pulse that ends each burst.
#[track_caller]
pub fn writer(name: &str, bursts: Stream<Wires<Burst>>, words: Stream<Wires<WriteWord>>) -> Value {
    stream_out::<Burst>(&format!("{name}_requests"), bursts);
    stream_out::<WriteWord>(&format!("{name}_words"), words);
    input::<bool>(&format!("{name}_done"))
}

/// Makes a reader of an inner unit a reader of this one, under the same name.
#[track_caller]
pub fn pass_reader(inner: &Instance, name: &str) {
    pass_reader_as(inner, name, name);
}

/// The same, under the name `outer`.
#[track_caller]
pub fn pass_reader_as(inner: &Instance, name: &str, outer: &str) {
    let words = reader(outer, inner.stream_out::<Burst>(&format!("{name}_requests")));
    inner.stream_in::<ReadWord>(&format!("{name}_words"), words);
}

/// Makes a writer of an inner unit a writer of this one, under the same name.
#[track_caller]
pub fn pass_writer(inner: &Instance, name: &str) {
    pass_writer_as(inner, name, name);
}

/// The same, under the name `outer`.
#[track_caller]
pub fn pass_writer_as(inner: &Instance, name: &str, outer: &str) {
    let bursts = inner.stream_out::<Burst>(&format!("{name}_requests"));
    let words = inner.stream_out::<WriteWord>(&format!("{name}_words"));
    inner.input::<bool>(&format!("{name}_done"), writer(outer, bursts, words));
}
