//! The bindings for images, textures, evaluators, selection and feedback.

use crate::binding::{Binding, Form};

pub const BINDINGS: &[Binding] = &[
    Binding(
        Form::Direct,
        "PixelStore* PixelTransfer* BindTexture IsTexture CopyColorTable CopyColorSubTable
         Histogram ResetHistogram Minmax ResetMinmax PixelZoom Accum ClearAccum
         MapGrid1* MapGrid2* EvalPoint1 EvalPoint2 EvalMesh1 EvalMesh2
         InitNames PushName PopName LoadName PassThrough",
    ),
    Binding(Form::Vector, "WindowPos*"),
    Binding(Form::Parameter, "TexParameter* TexEnv* ColorTableParameter* ConvolutionParameter*"),
    Binding(
        Form::Query,
        "GetTexParameter* GetTexLevelParameter* GetTexEnv* GetColorTableParameter*
         GetConvolutionParameter* GetHistogramParameter* GetMinmaxParameter*",
    ),
    Binding(
        Form::Manual("pixels"),
        "DrawPixels CopyPixels ReadPixels Bitmap
         PolygonStipple GetPolygonStipple PixelMap* GetPixelMap*
         ColorTable ColorSubTable GetColorTable GetHistogram GetMinmax
         ConvolutionFilter1D ConvolutionFilter2D CopyConvolutionFilter1D CopyConvolutionFilter2D
         SeparableFilter2D GetConvolutionFilter GetSeparableFilter",
    ),
    Binding(
        Form::Manual("textures"),
        "TexImage1D TexImage2D TexImage3D TexSubImage1D TexSubImage2D TexSubImage3D GetTexImage
         CopyTexImage1D CopyTexImage2D CopyTexSubImage1D CopyTexSubImage2D CopyTexSubImage3D
         CompressedTexImage1D CompressedTexImage2D CompressedTexImage3D GetCompressedTexImage
         CompressedTexSubImage1D CompressedTexSubImage2D CompressedTexSubImage3D
         GenTextures DeleteTextures AreTexturesResident PrioritizeTextures",
    ),
    Binding(
        Form::Manual("special"),
        "Map1* Map2* GetMap* EvalCoord1* EvalCoord2* SelectBuffer FeedbackBuffer RenderMode",
    ),
];
