//! States claims about hardware, and has them proved.

use std::cell::{Cell, RefCell};
use std::process::Command;

use sinopia_rtl_gen::builder::*;
use sinopia_rtl_gen::tools::{first_error, write_files};

/// Resets the unit for two clocks. Its other inputs are left open, which makes them free.
const WRAPPER: &str = "
module proof (input clock, output [CLAIMS - 1:0] raised);
  reg [1:0] started = 0;
  wire [CLAIMS - 1:0] flags;
  always @(posedge clock) started <= {started[0], 1'b1};
  sinopia_watched watched (.clock(clock), .reset(!started[1]), .flags(flags));
  assign raised = started[1] ? flags : 0;
endmodule";

/// `-zinit` lets each register without an initial value start with any.
const YOSYS: &str = "read_verilog *.v; hierarchy -top proof; proc; flatten; memory_collect; \
    memory_map; setundef -undriven -anyseq; opt_clean; techmap; opt -fast -keepdc; dffunmap; \
    aigmap; opt_clean; write_aiger -zinit proof.aig";
const ABC: &str = "read_aiger proof.aig; strash; scleanup; dc2; scorr; pdr -a";

struct Claim {
    name: String,
    flag: Value,
    /// Whether the flag must be able to rise. Otherwise it must never.
    is_reachable: bool,
}

/// The claims of one proof.
#[derive(Default)]
pub struct Proof {
    inputs: Cell<usize>,
    claims: RefCell<Vec<Claim>>,
}

impl Proof {
    /// Any value, anew in each clock.
    pub fn any(&self, format: Format) -> Value {
        input_port(&format!("any_{}", self.inputs.replace(self.inputs.get() + 1)), format)
    }

    /// The same for a whole bundle, in the formats of `like`.
    pub fn any_like<T: Bundle>(&self, like: T) -> T {
        like.map_values(|value| self.any(value.format()))
    }

    /// Claims that `flag` is high in every clock after the reset.
    pub fn always(&self, name: impl ToString, flag: Value) {
        self.never(name, !flag);
    }

    pub fn never(&self, name: impl ToString, flag: Value) {
        self.claims.borrow_mut().push(Claim { name: name.to_string(), flag, is_reachable: false });
    }

    /// Claims that `flag` can rise, so that the other claims are not true for want of traffic.
    pub fn sometimes(&self, name: impl ToString, flag: Value) {
        self.claims.borrow_mut().push(Claim { name: name.to_string(), flag, is_reachable: true });
    }

    /// Claims that `flag` is never high for more than so many clocks on end.
    pub fn at_most(&self, name: impl ToString, clocks: usize, flag: Value) {
        let run = reg(up_to(clocks));
        run.set(flag.select(run.wrapping_add(1), 0));
        self.never(name, flag & run.eq(clocks));
    }
}

/// The names of the claims that are false.
pub fn refuted(describe: impl FnOnce(&Proof)) -> Vec<String> {
    let proof = Proof::default();
    let unit = Unit::build("watched", || {
        describe(&proof);
        output_port("flags", concat(proof.claims.borrow().iter().map(|claim| claim.flag)));
    });
    let (mut files, claims) = (unit.unwrap().files(), proof.claims.into_inner());
    assert!(claims.iter().any(|claim| claim.is_reachable), "a proof must show some traffic");
    files.push(("proof.v".into(), WRAPPER.replace("CLAIMS", &claims.len().to_string())));
    let folder = tempfile::tempdir().unwrap();
    write_files(folder.path(), &files).unwrap();
    let run = |tool: &str, arguments: [&str; 2]| {
        let output = Command::new(tool).args(arguments).current_dir(&folder).output();
        let output = output.unwrap_or_else(|error| panic!("cannot run {tool}: {error}"));
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(output.status.success(), "{tool}: {}", first_error(&said));
        said
    };
    run("yosys", ["-p", YOSYS]);
    let said = run("yosys-abc", ["-c", ABC]).split_whitespace().collect::<Vec<_>>().join(" ");
    let decided = [format!("All = {}.", claims.len()), "Undecided = 0.".into()];
    assert!(decided.iter().all(|it| said.contains(it)), "{said}");
    let rises = |at: usize| {
        ["was asserted", "was trivially asserted"]
            .iter()
            .any(|verb| said.contains(&format!("Output {at} {verb}")))
    };
    let wrong = claims.into_iter().enumerate().filter(|(at, it)| rises(*at) != it.is_reachable);
    wrong.map(|(_, claim)| claim.name).collect()
}

#[track_caller]
pub fn prove(describe: impl FnOnce(&Proof)) {
    let refuted = refuted(describe);
    assert!(refuted.is_empty(), "these are false: {refuted:?}");
}
