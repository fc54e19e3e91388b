//! The bindings for vertices, primitives, fragments, lists and state.

use crate::binding::{Binding, Form};

pub const BINDINGS: &[Binding] = &[
    Binding(
        Form::Direct,
        "Begin End EdgeFlag ArrayElement DrawArrays LockArraysEXT UnlockArraysEXT
         DepthRange MatrixMode LoadIdentity Rotate* Translate* Scale* Frustum Ortho
         PushMatrix PopMatrix ShadeModel ColorMaterial FrontFace
         PointSize LineWidth LineStipple CullFace PolygonMode PolygonOffset
         Scissor AlphaFunc StencilFunc StencilOp DepthFunc BlendFunc BlendEquation BlendColor LogicOp
         DrawBuffer ReadBuffer ColorMask DepthMask StencilMask IndexMask
         Clear ClearColor ClearDepth ClearStencil ClearIndex
         NewList EndList CallList ListBase GenLists DeleteLists IsList Hint
         Enable Disable EnableClientState DisableClientState IsEnabled GetError GetString
         PushAttrib PopAttrib PushClientAttrib PopClientAttrib ActiveTexture ClientActiveTexture",
    ),
    Binding(Form::Vector, "Vertex* TexCoord* MultiTexCoord* Index* RasterPos*"),
    Binding(Form::Normalized, "Color* Normal*"),
    Binding(Form::Parameter, "TexGen* Material* Light* LightModel* Fog*"),
    Binding(Form::Query, "Get* GetClipPlane GetTexGen* GetMaterial* GetLight*"),
    Binding(
        Form::Manual("geometry"),
        "EdgeFlagv Rect* LoadMatrix* MultMatrix* ClipPlane CallLists
         VertexPointer NormalPointer ColorPointer IndexPointer TexCoordPointer EdgeFlagPointer
         InterleavedArrays GetPointerv DrawElements DrawRangeElements",
    ),
    Binding(Form::Manual("current"), "Flush Finish Viewport"),
];
