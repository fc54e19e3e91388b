//! Where the Verilog first leaves the model.

use std::fmt;

use serde::Serialize;

/// What an item on a stream belongs to, as far as that is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Origin {
    /// Counts the frame's draws and clears from 0.
    pub draw: Option<u32>,
    /// Counts the draw's primitives from 0, before clipping.
    pub primitive: Option<u32>,
    /// The number of a vertex in its arrays.
    pub vertex: Option<u32>,
    /// A pixel's column and row, from the top left.
    pub pixel: Option<[u32; 2]>,
}

impl fmt::Display for Origin {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        let numbers = [("draw", self.draw), ("primitive", self.primitive), ("vertex", self.vertex)];
        let numbers = numbers.into_iter().filter_map(|(name, it)| Some(format!("{name} {}", it?)));
        let pixel = self.pixel.map(|[x, y]| format!("pixel {x},{y}"));
        to.write_str(&numbers.chain(pixel).collect::<Vec<_>>().join(", "))
    }
}

/// What a unit did wrong. Each reads after the unit's name.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[serde(rename_all = "snake_case", tag = "kind")]
#[non_exhaustive]
pub enum Symptom {
    /// A field of an item has the wrong bits.
    #[error("gives {field} = {verilog:#x}, where the model has {model:#x}")]
    Value {
        /// Its name, which is that of its port if it is on one.
        field: String,
        /// What the model makes of the unit's input.
        model: u64,
        /// What the unit made of it.
        verilog: u64,
    },
    /// Something came that the model does not have.
    #[error("gives {what} that the model does not")]
    Surplus {
        /// What.
        what: String,
    },
    /// Something that is due never came.
    #[error("never gives {what}")]
    Missing {
        /// What.
        what: String,
    },
    /// An offer did not stand until it was taken.
    #[error("withdraws or changes an offer on {stream}")]
    Withdrawn {
        /// The stream.
        stream: String,
    },
    /// An input waits, and the unit has nothing to give.
    #[error("never takes what waits on {stream}")]
    Refused {
        /// The stream.
        stream: String,
    },
    /// Something else.
    #[error("{what}")]
    Other {
        /// What.
        what: String,
    },
}

/// The first unit whose output is not what the model makes of its input.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Divergence {
    /// The unit, whose Verilog is `sinopia_UNIT.v`.
    pub unit: String,
    /// Its instance's path from the top, as in a waveform.
    pub instance: String,
    /// The clock, counted from the simulation's start. A waveform has it at twice this time.
    pub cycle: u64,
    /// What it was working on.
    #[serde(flatten)]
    pub origin: Origin,
    /// What it did.
    #[serde(flatten)]
    pub symptom: Symptom,
    /// After a hang, each stream whose offer is not taken, as `UNIT.STREAM`.
    pub blocked: Vec<String>,
}

impl fmt::Display for Divergence {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        write!(to, "the unit {} in cycle {}", self.unit, self.cycle)?;
        if self.origin != Origin::default() {
            write!(to, ", at {}", self.origin)?;
        }
        write!(to, ": it {}", self.symptom)?;
        if !self.blocked.is_empty() {
            write!(to, ". Blocked: {}", self.blocked.join(", "))?;
        }
        Ok(())
    }
}
