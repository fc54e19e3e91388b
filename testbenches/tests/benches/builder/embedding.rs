//! A rust-hdl design can hold a unit.

use rtl_gen::builder::{self, Port, Unit};
use rust_hdl::prelude::*;
use sinopia_testbenches::verilator::{Design, Options, Simulator};

fn squarer() -> Unit {
    let unit = Unit::build("squarer", || {
        let number = builder::input::<u8>("number");
        builder::output::<u16>("square", builder::Bundle::register(&(number * number)));
    });
    unit.unwrap()
}

/// The unit behind typed signals, which `#[hdl_gen]` can refer to.
#[derive(LogicBlock, Default)]
struct Typed {
    clock: Signal<In, Clock>,
    reset: Signal<In, Bit>,
    number: Signal<In, Bits<8>>,
    square: Signal<Out, Bits<16>>,
}

impl Logic for Typed {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.square.connect();
    }

    fn hdl(&self) -> Verilog {
        squarer().hdl()
    }
}

/// The unit itself as a member.
#[derive(LogicBlock)]
struct Holder {
    clock: Signal<In, Clock>,
    number: Signal<In, Bits<8>>,
    square: Signal<Out, Bits<16>>,
    unit: Unit,
}

impl Logic for Holder {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.square.connect();
    }

    fn hdl(&self) -> Verilog {
        let wiring =
            "unit$clock = clock; unit$reset = 0; unit$number = number; square = unit$square;";
        Verilog::Custom(format!("always @(*) begin {wiring} end"))
    }
}

#[derive(LogicBlock)]
struct Both {
    clock: Signal<In, Clock>,
    reset: Signal<In, Bit>,
    number: Signal<In, Bits<8>>,
    square: Signal<Out, Bits<16>>,
    typed: Typed,
    holder: Holder,
}

impl Logic for Both {
    #[hdl_gen]
    fn update(&mut self) {
        self.typed.clock.next = self.clock.val();
        self.typed.reset.next = self.reset.val();
        self.typed.number.next = self.number.val();
        self.holder.clock.next = self.clock.val();
        self.holder.number.next = self.number.val() + 1;
        self.square.next = self.typed.square.val() + self.holder.square.val();
    }
}

#[test]
fn a_rust_hdl_design_simulates_with_units_inside() {
    let new = Default::default;
    let holder = Holder {
        clock: new(),
        number: Signal::default(),
        square: Signal::default(),
        unit: squarer(),
    };
    let mut design = Both {
        clock: new(),
        reset: Signal::default(),
        number: Signal::default(),
        square: Signal::default(),
        typed: Typed::default(),
        holder,
    };
    design.connect_all();
    let ports: Vec<Port> = squarer().ports().to_vec();
    let files = vec![("top.v".into(), generate_verilog(&design))];
    let design = Design { top: "top".into(), files, ports };
    let mut simulator = Simulator::new(&design, &Options::default()).unwrap();
    simulator.set(simulator.pin("number").unwrap(), 20);
    simulator.settle();
    simulator.tick();
    assert_eq!(simulator.get(simulator.pin("square").unwrap()), 20 * 20 + 21 * 21);
}
