//! The bindings for buffer objects, fences, and the extensions of vertex arrays.

use crate::binding::{Binding, Form};

pub const BINDINGS: &[Binding] = &[
    Binding(
        Form::Direct,
        "BindBuffer IsBuffer UnmapBuffer FlushVertexArrayRangeNV
         SetFenceNV FinishFenceNV IsFenceNV IsTextureEXT",
    ),
    Binding(Form::Query, "GetBufferParameter* GetFence*NV"),
    Binding(
        Form::Manual("buffers"),
        "GenBuffers DeleteBuffers BufferData BufferSubData GetBufferSubData
         MapBuffer GetBufferPointerv",
    ),
    Binding(Form::Manual("fences"), "GenFencesNV DeleteFencesNV TestFenceNV"),
    Binding(
        Form::Manual("arrays"),
        "VertexPointerEXT NormalPointerEXT ColorPointerEXT IndexPointerEXT TexCoordPointerEXT
         EdgeFlagPointerEXT MultiDrawArrays MultiDrawElements VertexArrayRangeNV",
    ),
    // The registry does not give these as spellings of the core's.
    Binding(Form::Manual("textures"), "GenTexturesEXT DeleteTexturesEXT AreTexturesResidentEXT"),
];
