//! The entry point of the register combiners whose arguments the driver takes in groups.

use super::memory::forward;
use driver::Enum;

forward! {
    gl;
    combiner_output(stage: Enum, portion: Enum, ab: Enum, cd: Enum, sum: Enum,
        scale: Enum, bias: Enum, ab_dot: u8, cd_dot: u8, mux: u8) =>
        gl.combiner_output(stage, portion, [ab, cd, sum], scale, bias,
            [ab_dot, cd_dot, mux].map(|on| on != 0));
}
