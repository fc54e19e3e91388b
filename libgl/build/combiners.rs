//! The bindings for register combiners and separate blend factors.

use crate::binding::{Binding, Form};

pub const BINDINGS: &[Binding] = &[
    Binding(Form::Direct, "CombinerInputNV FinalCombinerInputNV BlendFuncSeparate"),
    Binding(Form::Parameter, "CombinerParameter*NV CombinerStageParameter*NV"),
    Binding(
        Form::Query,
        "GetCombinerInputParameter*NV GetCombinerOutputParameter*NV
         GetFinalCombinerInputParameter*NV GetCombinerStageParameter*NV",
    ),
    Binding(Form::Manual("combiners"), "CombinerOutputNV"),
];
