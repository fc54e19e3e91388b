//! Reads GL's functions from the Khronos registry.

use roxmltree::{Document, Node};
use std::collections::BTreeSet;
use std::error::Error;

/// A function of desktop GL or of one of its extensions.
pub struct Function {
    pub name: String,
    /// Its name in the core, or else without its vendor, and without `gl`.
    pub core_name: String,
    /// The Rust type of each parameter.
    pub parameters: Vec<String>,
    pub result: Option<String>,
    /// Whether programs may bind it at load, because it is a core function or an ARB or EXT
    /// spelling of one.
    pub is_always_exported: bool,
}

/// Every function that has a Rust signature, sorted by name.
pub fn functions() -> Result<Vec<Function>, Box<dyn Error>> {
    let registry = Document::parse(std::str::from_utf8(khronos_api::GL_XML)?)?;
    let core: BTreeSet<&str> = (registry.descendants())
        .filter(|node| node.has_tag_name("feature") && node.attribute("api") == Some("gl"))
        .flat_map(|feature| feature.descendants())
        .filter_map(|node| node.attribute("name"))
        .collect();
    let mut functions: Vec<Function> =
        registry.descendants().filter_map(|node| function(node, &core)).collect();
    functions.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(functions)
}

fn child<'a>(node: Node<'a, 'a>, tag: &str) -> Option<Node<'a, 'a>> {
    node.children().find(|child| child.has_tag_name(tag))
}

fn function(command: Node, core: &BTreeSet<&str>) -> Option<Function> {
    let prototype = child(command, "proto")?;
    let name = child(prototype, "name")?.text()?;
    let alias = child(command, "alias").and_then(|alias| alias.attribute("name"));
    let is_common = name.ends_with("ARB") || name.ends_with("EXT");
    let parameters = command.children().filter(|node| node.has_tag_name("param"));
    Some(Function {
        name: name.into(),
        core_name: alias.filter(|_| is_common).unwrap_or(name).strip_prefix("gl")?.into(),
        parameters: parameters.map(rust_type).collect::<Option<_>>()?,
        result: Some(rust_type(prototype)?).filter(|kind| kind != "c_void"),
        is_always_exported: core.contains(alias.filter(|_| is_common).unwrap_or(name)),
    })
}

fn rust_type(declaration: Node) -> Option<String> {
    let c_type: String = (declaration.children())
        .filter(|node| !node.has_tag_name("name"))
        .filter_map(|node| node.text())
        .collect();
    let scalar = match child(declaration, "ptype").and_then(|node| node.text()).unwrap_or("void") {
        "void" | "GLvoid" => "c_void",
        "GLbyte" | "GLchar" | "GLcharARB" => "i8",
        "GLubyte" | "GLboolean" => "u8",
        "GLshort" => "i16",
        "GLushort" => "u16",
        "GLint" | "GLsizei" => "i32",
        "GLuint" | "GLenum" | "GLbitfield" | "GLhandleARB" => "u32",
        "GLint64" | "GLint64EXT" => "i64",
        "GLuint64" | "GLuint64EXT" => "u64",
        "GLfloat" | "GLclampf" => "f32",
        "GLdouble" | "GLclampd" => "f64",
        "GLintptr" | "GLsizeiptr" | "GLintptrARB" | "GLsizeiptrARB" => "isize",
        "GLsync" | "GLDEBUGPROC" | "GLDEBUGPROCARB" => "*const c_void",
        _ => return None,
    };
    let pointer = if c_type.starts_with("const") { "*const " } else { "*mut " };
    Some(pointer.repeat(c_type.matches(['*', '[']).count()) + scalar)
}
