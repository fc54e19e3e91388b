//! The bindings for the extensions of vertices, with vertex programs and general evaluators.

use crate::binding::{Binding, Form};

pub const BINDINGS: &[Binding] = &[
    Binding(Form::Direct, "BindProgramNV IsProgramNV TrackMatrixNV EvalMapsNV"),
    Binding(Form::Vector, "FogCoord* VertexWeight*EXT ProgramParameter*NV"),
    Binding(Form::Normalized, "SecondaryColor*"),
    Binding(Form::Attribute, "VertexAttrib*NV"),
    Binding(Form::Parameter, "PointParameter*"),
    Binding(
        Form::Query,
        "GetProgram*NV GetProgramParameter*NV GetTrackMatrix*NV GetVertexAttrib*NV
         GetMapParameter*NV GetMapAttribParameter*NV",
    ),
    Binding(
        Form::Manual("geometry"),
        "LoadTransposeMatrix* MultTransposeMatrix* GetVertexAttribPointervNV
         SecondaryColorPointer FogCoordPointer VertexWeightPointerEXT VertexAttribPointerNV",
    ),
    Binding(
        Form::Manual("programs"),
        "GenProgramsNV DeleteProgramsNV LoadProgramNV ExecuteProgramNV GetProgramStringNV
         AreProgramsResidentNV RequestResidentProgramsNV ProgramParameters*NV VertexAttribs*NV",
    ),
    Binding(Form::Manual("special"), "MapControlPointsNV GetMapControlPointsNV MapParameter*NV"),
];
