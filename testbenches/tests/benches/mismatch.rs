//! The check can fail: each way in which hardware can go wrong is noticed, and explained.

use std::path::Path;

use isa::format::Address;
use isa::register::{Fault, Outcome};
use isa::stream::{Burst, ReadWord, WriteWord};
use isa::{Config, Device};
use rtl_gen::builder::*;
use rtl_gen::registers::Events;
use rtl_gen::tools::write_files;
use rtl_gen::{memory, registers, top};
use sinopia_testbenches::hardware::{Hardware, Setup};
use sinopia_testbenches::lockstep::{Difference, Lockstep};
use sinopia_testbenches::random;

fn lockstep(files: &[(String, String)], waveform: Option<&Path>) -> Lockstep {
    let directory = tempfile::tempdir().unwrap();
    write_files(directory.path(), files).unwrap();
    let setup = Setup {
        config: Config::STANDARD,
        verilog: Some(directory.path().into()),
        waveform: waveform.map(Into::into),
        ..Setup::default()
    };
    Lockstep::new(Hardware::new(&setup).unwrap_or_else(|error| panic!("{error}")))
}

/// Makes one unit add where it should multiply, and checks the report against its pictures.
fn assert_caught(unit: &str) {
    let mut files = rtl_gen::emit(&Config::STANDARD).unwrap();
    let file = files.iter_mut().find(|(name, _)| *name == format!("sinopia_{unit}.v")).unwrap();
    file.1 = file.1.replace(" * ", " + ");
    let mut device = lockstep(&files, None);
    device.set_frame(7);
    random::submission(0, &Config::STANDARD, 30).0.submit(&mut device).unwrap();

    let mismatch = device.mismatch().expect("the change went unnoticed");
    let Difference::Pixels { count, x, y, model, verilog, .. } = mismatch.difference else {
        panic!("{mismatch}");
    };
    assert!(mismatch.to_string().starts_with(&format!("in frame 7: {count} of ")));
    let pictures = mismatch.pictures.as_ref().unwrap();
    assert_ne!(model, verilog);
    assert_eq!(
        (pictures.model[(x, y)].0, pictures.verilator[(x, y)].0),
        (model.colour, verilog.colour)
    );
    let marked = || pictures.diff.enumerate_pixels().filter(|(.., it)| it.0[0] != it.0[2]);
    assert_eq!((marked().count(), marked().next().map(|(x, y, _)| (x, y))), (count, Some((x, y))));
}

#[test]
fn a_changed_operator_in_the_transform() {
    assert_caught("vertex_engine");
}

#[test]
fn a_changed_operator_in_the_rasterizer() {
    assert_caught("rasterize");
}

#[test]
fn a_changed_operator_in_the_fragment_unit() {
    assert_caught("fragment");
}

/// What the rogue does when it is given each address, and what is said of that.
const MISDEEDS: [&str; 6] = [
    "hangs: nothing has moved for 300000 clocks",
    "hangs: it is still at work after",
    "read outside device memory, at 0x2000000",
    "changed the byte at 0x101, which is no pixel, from 0x00 to 0xee",
    "the model counts 0 triangles and the Verilog 1",
    "the model says \"done\" and the Verilog \"the call at 0x0 nests too deeply\"",
];

/// A top with sound ports, and nothing but misdeeds behind them.
#[named]
fn rogue() -> Vec<(String, String)> {
    let unit = Unit::build("sinopia", || {
        let mut config = Config::STANDARD;
        config.counters = 0;
        let registers = instance(registers::unit(&config));
        let memory = instance(memory::unit(&["reader".into()], &["writer".into()]));
        top::export_ports(&memory, &registers);
        memory.input::<Address>("base", lit(0));
        memory.input::<memory::Page>("last_page", !zero::<memory::Page>());
        memory.input::<bool>("stopping", lit(false));

        let (starts, deed) = (registers.stream_out::<Address>("starts"), reg(uint(6)));
        starts.receive(|address| deed.set(lit(1).fit(uint(6)).wrapping_shl(address.low(3))));
        let [_, spins, leaves, scribbles, miscounts, complains] = deed.flags().try_into().unwrap();
        let burst = |address: Value| Wires::<Burst> { address, words: lit(1) };
        let outside = leaves.select(lit(Config::STANDARD.memory_bytes()), 0);
        memory.stream_in::<Burst>("reader_requests", Stream::new(spins | leaves, burst(outside)));
        memory.stream_out::<ReadWord>("reader_words").discard();

        let writes = Stream::new(scribbles, burst(lit(0x100)));
        when(writes.fires(), || deed.set(0));
        memory.stream_in::<Burst>("writer_requests", writes);
        let word = constant::<WriteWord>(&WriteWord { data: 0xeeee, strobes: 0b10 });
        memory.stream_in::<WriteWord>("writer_words", Stream::new(true, word));

        let triangle = miscounts;
        registers.input::<Events>("events", Wires::<Events> { triangle, ..zero::<Events>() });
        let is_done = (miscounts | memory.output::<bool>("writer_done")).register() | complains;
        when(miscounts | complains, || deed.set(0));
        let fault = complains.select(Value::choice(Fault::CallTooDeep), 0);
        let outcome = Wires::<Outcome> { fault, address: lit(0) };
        registers.stream_in::<Outcome>("outcomes", Stream::new(is_done, outcome));
    });
    unit.unwrap().files()
}

#[test]
fn hardware_that_hangs_strays_or_misreports() {
    let files = rogue();
    for (address, report) in (0..).zip(MISDEEDS) {
        let mut device = lockstep(&files, None);
        // Memory is zero, so to the model each submission returns at once.
        device.submit(address).unwrap();
        let said = device.mismatch().map(ToString::to_string).unwrap_or_default();
        assert!(said.contains(report), "expected `{report}`, not `{said}`");
    }
}

#[test]
fn a_waveform_is_written_on_request() {
    let file = tempfile::NamedTempFile::new().unwrap();
    lockstep(&rogue(), Some(file.path())).submit(4).unwrap();
    let waveform = std::fs::read(file.path()).unwrap();
    // An FST file's header has its first and last time after a tag and a length.
    assert!(u64::from_be_bytes(waveform[17..25].try_into().unwrap()) > 50);
}

#[test]
fn a_directory_without_the_top_is_refused() {
    let directory = tempfile::tempdir().unwrap();
    let setup = Setup { verilog: Some(directory.path().into()), ..Setup::default() };
    let error = Hardware::new(&setup).err().unwrap().to_string();
    assert!(error.contains("no module `sinopia` is there"), "{error}");
}
