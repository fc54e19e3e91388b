//! The bindings for vertices, primitives, fragments, lists and state.

use crate::binding::{Binding, Form};

pub const BINDINGS: &[Binding] = &[
    Binding(
        Form::Direct,
        "Enable Disable EnableClientState DisableClientState IsEnabled GetError GetString
         PushAttrib PopAttrib PushClientAttrib PopClientAttrib ActiveTexture ClientActiveTexture",
    ),
    Binding(Form::Query, "Get*"),
    Binding(Form::Manual("current"), "Flush Finish"),
];
