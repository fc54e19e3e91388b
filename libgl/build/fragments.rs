//! The bindings for occlusion queries and multisampling.

use crate::binding::{Binding, Form};

pub const BINDINGS: &[Binding] = &[
    Binding(Form::Direct, "BeginQuery EndQuery IsQuery SampleCoverage"),
    Binding(Form::Query, "GetQuery*"),
    Binding(Form::Manual("occlusion"), "GenQueries DeleteQueries GetQueryObject*"),
];
