//! Which nodes may stand in which fields, and which are not drawn.

/// The field that holds nodes of this kind (VRML97, 4.6).
fn holder(kind: &str) -> &'static str {
    match kind {
        "Box" | "Cone" | "Cylinder" | "Sphere" | "ElevationGrid" | "Extrusion" | "Text" => {
            "geometry"
        }
        "IndexedFaceSet" | "IndexedLineSet" | "PointSet" => "geometry",
        "ImageTexture" | "MovieTexture" | "PixelTexture" => "texture",
        "Appearance" => "appearance",
        "AudioClip" => "source",
        "Color" => "color",
        "Coordinate" => "coord",
        "FontStyle" => "fontStyle",
        "Material" => "material",
        "Normal" => "normal",
        "TextureCoordinate" => "texCoord",
        "TextureTransform" => "textureTransform",
        _ => "children",
    }
}

pub fn fits(kind: &str, field: &str) -> bool {
    holder(kind) == if matches!(field, "choice" | "level") { "children" } else { field }
}

/// Whether what a field holds can never show in a picture.
pub fn is_unseen(field: &str) -> bool {
    matches!(field, "proxy" | "source" | "fontStyle")
}

/// What to say of a kind of node that has no effect here.
pub fn shortcoming(kind: &str) -> Option<&'static str> {
    match kind {
        "Text" | "MovieTexture" => Some("is not drawn"),
        "Sound" => Some("is not played"),
        "Script" => Some("is not run"),
        "TimeSensor" => None,
        _ => kind.ends_with("Sensor").then_some("senses nothing"),
    }
}
