//! The FPGA families that Yosys can map the hardware to, and what their cells count as.

use std::fmt;
use std::str::FromStr;

/// Turns resets and enables that few flip-flops share into logic. The eight flip-flops of an ECP5
/// tile have one reset and each pair has one enable, so rare ones make a full chip hard to place.
const FEW_CONTROL_SETS: &str = "dfflegalize -minsrst 6 -mince 2 -cell $_DFF_?_ 01 -cell $_DFFE_??_ 01 \
    -cell $_DFF_?P?_ r -cell $_DFFE_?P??_ r -cell $_SDFF_?P?_ r -cell $_SDFFE_?P??_ r";

/// A family of FPGAs. Only the ECP5 is also placed and routed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Lattice's ECP5: LUT4, 18 x 18 multipliers.
    #[default]
    Ecp5,
    /// AMD's 7 series: LUT6, 25 x 18 multipliers.
    Xilinx,
    /// Gowin's GW2A: LUT4, 18 x 18 multipliers.
    Gowin,
}

/// The kinds of cell that take one resource, by the start of their names, with how much each takes.
/// The first that fits counts.
pub(super) type Kinds = &'static [(&'static str, f64)];

/// How a family's cells count towards each figure of a [`Report`](super::Report).
pub(super) struct Resources {
    /// With the sites that carry chains and LUT RAM take.
    pub luts: Kinds,
    pub flip_flops: Kinds,
    pub multipliers: Kinds,
    /// In blocks of 18 kbit.
    pub block_rams: Kinds,
}

impl Family {
    /// Every family.
    pub const ALL: &'static [Self] = &[Self::Ecp5, Self::Xilinx, Self::Gowin];

    /// The Yosys commands that map the module `top`, and write `netlist` if it can be routed.
    pub(super) fn script(self, top: &str, netlist: &str) -> String {
        match self {
            // Wide LUTs save little time here and cost much area.
            Self::Ecp5 => format!(
                "synth_ecp5 -abc9 -nowidelut -top {top} -run :map_ffs\n{FEW_CONTROL_SETS}\n\
                 synth_ecp5 -abc9 -nowidelut -top {top} -run map_ffs: -json {netlist}"
            ),
            Self::Xilinx => format!("synth_xilinx -flatten -noiopad -top {top}"),
            Self::Gowin => format!("synth_gowin -family gw2a -nowidelut -noiopads -top {top}"),
        }
    }

    /// What its LUTs are called.
    pub fn lut(self) -> &'static str {
        if self == Self::Xilinx { "LUT6" } else { "LUT4" }
    }

    pub(super) fn resources(self) -> Resources {
        match self {
            Self::Ecp5 => Resources {
                // A LUT RAM takes four, and two for its write port.
                luts: &[("LUT4", 1.), ("CCU2C", 2.), ("TRELLIS_DPR16X4", 6.)],
                flip_flops: &[("TRELLIS_FF", 1.)],
                multipliers: &[("MULT18X18D", 1.)],
                block_rams: &[("DP16KD", 1.), ("PDPW16KD", 1.)],
            },
            Self::Xilinx => Resources {
                luts: &[
                    ("LUT", 1.),
                    ("INV", 1.),
                    ("SRL", 1.),
                    ("RAM32M", 4.),
                    ("RAM64M", 4.),
                    ("RAM32X1", 2.),
                    ("RAM64X1", 2.),
                    ("RAM128X1", 4.),
                    ("RAM256X1", 4.),
                ],
                flip_flops: &[("FD", 1.)],
                multipliers: &[("DSP48", 1.)],
                block_rams: &[("RAMB18", 1.), ("RAMB36", 2.)],
            },
            Self::Gowin => Resources {
                luts: &[("LUT", 1.), ("ALU", 1.), ("RAM16S", 6.)],
                flip_flops: &[("DFF", 1.)],
                multipliers: &[("MULT9X9", 0.5), ("MULT18X18", 1.), ("MULT36X36", 4.)],
                block_rams: &[("SP", 1.), ("DP", 1.), ("SDP", 1.), ("pROM", 1.)],
            },
        }
    }
}

impl fmt::Display for Family {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        to.write_str(match self {
            Self::Ecp5 => "ecp5",
            Self::Xilinx => "xilinx",
            Self::Gowin => "gowin",
        })
    }
}

impl FromStr for Family {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.iter().find(|it| it.to_string().eq_ignore_ascii_case(name));
        let names: Vec<_> = Self::ALL.iter().map(Self::to_string).collect();
        let refusal = || format!("there is no family {name:?}: choose from {}", names.join(", "));
        found.copied().ok_or_else(refusal)
    }
}
