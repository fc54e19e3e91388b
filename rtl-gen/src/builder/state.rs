//! State machines, one flip-flop a state.

use super::assign::{reg, when};
use super::bundle::{Bundle, label};
use super::support::Part;
use super::value::{Value, uint};

/// One state of a machine.
#[derive(Clone, Copy)]
pub struct State {
    machine: Value,
    index: u32,
}

/// The states of a new machine, which starts in the first: `let [idle, busy] = states();`.
#[track_caller]
pub fn states<const N: usize>() -> [State; N] {
    let machine = reg(uint(N as u32)).reset_to(1);
    std::array::from_fn(|index| State { machine, index: index as u32 })
}

impl State {
    /// Whether the machine is in this state.
    pub fn active(self) -> Value {
        self.machine.bit(self.index)
    }

    /// Makes the assignments in `body` apply in this state.
    pub fn during(self, body: impl FnOnce()) {
        when(self.active(), body);
    }

    /// Goes to this state at the next clock, if the enclosing `when`s hold.
    #[track_caller]
    pub fn enter(self) {
        self.machine.set(1 << Value::from(self.index));
    }
}

impl Part for State {
    fn label(&self, name: &str) {
        label(&self.machine, "state");
        label(&self.active(), name);
    }
}
