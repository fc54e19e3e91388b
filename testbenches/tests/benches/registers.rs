//! The registers against their documented behaviour.

use isa::Config;
use isa::counter::FIRST_ADDRESS;
use isa::format::Address;
use isa::register::{Fault, IDENTITY, Outcome, Register};
use rtl_gen::axi::{LiteReadData, LiteRequest, LiteWriteData, LiteWritten, Response};
use rtl_gen::memory::Page;
use rtl_gen::registers::{Events, unit};
use sinopia_testbenches::bench::{Bench, Stalls};

struct Host(Bench);

impl Host {
    fn new() -> Self {
        Self(Bench::new(unit(&Config::STANDARD), Stalls::Random(3)))
    }

    fn read_at(&mut self, addr: u32) -> Option<u32> {
        self.0.feed::<LiteRequest>("ar", [LiteRequest { addr, prot: 0 }]);
        let answer = self.0.collect::<LiteReadData>("r", 1)[0];
        (answer.resp == Response::Okay).then_some(answer.data)
    }

    fn read(&mut self, register: Register) -> u32 {
        self.read_at(register.address()).unwrap()
    }

    /// Whether the write is accepted.
    fn write_bytes(&mut self, addr: u32, data: u32, strb: u32) -> bool {
        self.0.feed::<LiteRequest>("aw", [LiteRequest { addr, prot: 0 }]);
        self.0.feed::<LiteWriteData>("w", [LiteWriteData { data, strb }]);
        self.0.collect::<LiteWritten>("b", 1)[0].resp == Response::Okay
    }

    fn write(&mut self, register: Register, data: u32) -> bool {
        self.write_bytes(register.address(), data, 0xf)
    }

    fn happen(&mut self, events: Events, clocks: u64) {
        self.0.set::<Events>("events", &events);
        self.0.run(clocks);
        self.0.set::<Events>("events", &Events::default());
        self.0.run(2);
    }

    fn end(&mut self, fault: Fault, address: u32) {
        self.0.feed::<Outcome>("outcomes", [Outcome { fault, address }]);
        self.0.settle();
    }
}

#[test]
fn they_describe_the_device_and_refuse_what_they_do_not_take() {
    let mut host = Host::new();
    assert_eq!(host.read(Register::Identity), IDENTITY);
    assert_eq!(host.read(Register::MemoryBytes), 32 << 20);
    assert_eq!(host.read(Register::HostVertices), 0);
    let mut small = Host(Bench::new(unit(&Config::SMALL), Stalls::None));
    assert_eq!([Register::Version, Register::HostVertices].map(|it| small.read(it)), [4, 1]);
    let extras = [Register::QueueDepth, Register::Counters];
    assert_eq!(
        [&mut host, &mut small].map(|it| extras.map(|extra| it.read(extra))),
        [[2, 1], [1, 0]]
    );
    assert_eq!(small.read_at(FIRST_ADDRESS), None);
    assert!(small.write(Register::Enqueue, 0) && !small.write(Register::Enqueue, 0));
    assert_eq!(host.read_at(Register::ALL.len() as u32 * 4), None);
    assert!(!host.write(Register::Cycles, 1));
    assert!(!host.write_bytes(0x800 + Register::Base.address(), !0, 0xf));
    assert!(!host.write_bytes(Register::Base.address(), !0, 0x7));
    assert_eq!(host.read(Register::Base), 0);
    assert!(host.write(Register::Base, 0x8001_2345));
    assert_eq!(
        (host.read(Register::Base), host.0.get::<Address>("base")),
        (0x8001_2000, 0x8001_2000)
    );
}

#[test]
fn a_submission_is_counted_and_ends_in_an_interrupt() {
    let mut host = Host::new();
    assert!(host.write(Register::Submit, 0x1230));
    assert!(!host.write(Register::Submit, 0x4560) && !host.write(Register::Base, 0));
    assert_eq!(host.read(Register::Busy), 1);
    host.happen(Events { triangle: true, fragments: 4, ..Events::default() }, 5);
    host.happen(Events { word_read: true, ..Events::default() }, 3);
    host.happen(Events { word_written: true, ..Events::default() }, 2);
    host.end(Fault::CallTooDeep, 0x1240);
    assert_eq!(host.0.take::<Address>("starts"), [0x1230]);

    use Register::{Busy, Cycles, FaultAddress, InterruptEnable, InterruptPending, Submissions};
    use Register::{Fragments, Triangles, WordsRead, WordsWritten};
    let registers =
        [Busy, Submissions, FaultAddress, Triangles, Fragments, WordsRead, WordsWritten];
    assert_eq!(registers.map(|it| host.read(it)), [0, 1, 0x1240, 5, 20, 3, 2]);
    assert_eq!(host.read(Register::Fault), Fault::CallTooDeep as u32);
    let cycles = host.read(Cycles);
    assert!(cycles > 16 && cycles == host.read(Cycles));

    assert!(host.read(InterruptPending) == 1 && !host.0.get::<bool>("irq"));
    for (register, value, raised) in
        [(InterruptEnable, 1, true), (InterruptPending, 0, true), (InterruptPending, 1, false)]
    {
        assert!(host.write(register, value));
        assert_eq!(host.0.get::<bool>("irq"), raised);
    }
}

#[test]
fn a_bus_error_is_the_fault_of_its_submission_alone() {
    let mut host = Host::new();
    for (bus_error, fault) in [(true, Fault::Bus), (false, Fault::None)] {
        assert!(host.write(Register::Submit, 0));
        host.happen(Events { bus_error, ..Events::default() }, 1);
        host.end(Fault::None, 0);
        assert_eq!(host.read(Register::Fault), fault as u32);
    }
}

#[test]
fn a_second_submission_can_be_queued_and_both_outcomes_read() {
    use Register::{Busy, EarlierFault, EarlierFaultAddress, Enqueue, FaultAddress, Unfinished};
    let mut host = Host::new();
    assert!(host.write(Enqueue, 0x100) && !host.write(Register::Submit, 0x200));
    assert!(host.write(Enqueue, 0x200) && !host.write(Enqueue, 0x300));
    assert_eq!([Busy, Unfinished].map(|it| host.read(it)), [1, 2]);
    host.end(Fault::NoScratch, 0x110);
    assert_eq!([Busy, Unfinished, FaultAddress].map(|it| host.read(it)), [1, 1, 0x110]);
    host.end(Fault::None, 0x210);
    let registers =
        [Busy, Unfinished, Register::Fault, FaultAddress, EarlierFault, EarlierFaultAddress];
    assert_eq!(registers.map(|it| host.read(it)), [0, 0, 0, 0x210, Fault::NoScratch as u32, 0x110]);
    assert_eq!(host.0.take::<Address>("starts"), [0x100, 0x200]);
}

#[test]
fn the_window_is_whole_pages_and_stays_while_the_core_is_busy() {
    let mut host = Host::new();
    assert_eq!(host.read(Register::Window), 32 << 20);
    assert!(host.write(Register::Window, 0x3fff) && !host.write(Register::Window, 0xfff));
    assert!(host.write(Register::Submit, 0) && !host.write(Register::Window, 0x8000));
    assert_eq!((host.read(Register::Window), host.0.get::<Page>("last_page")), (0x3000, 2));
}

#[test]
fn a_reset_stops_what_is_running_and_nothing_later() {
    let mut host = Host::new();
    assert!(host.write(Register::Reset, 1) && host.write(Register::Submit, 0));
    assert!(host.write(Register::Reset, 0) && !host.0.get::<bool>("must_stop"));
    assert!(host.write(Register::Reset, 1) && host.0.get::<bool>("must_stop"));
    host.end(Fault::Stopped, 0);
    assert!(host.write(Register::Submit, 0) && !host.0.get::<bool>("must_stop"));
}
