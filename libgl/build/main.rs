//! Generates the GL entry points from the Khronos registry and the tables of bindings.

mod arrays;
mod binding;
mod combiners;
mod fragments;
mod geometry;
mod pixels;
mod registry;
mod vertices;

use binding::Binding;
use registry::Function;
use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

/// Every table of bindings.
const TABLES: &[&[Binding]] = &[
    arrays::BINDINGS,
    combiners::BINDINGS,
    fragments::BINDINGS,
    geometry::BINDINGS,
    pixels::BINDINGS,
    vertices::BINDINGS,
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build");
    // Calls inside the library stay inside it, whatever other GL is loaded. It is never unloaded,
    // because its threads and its exit handler outlive a program's `dlclose`.
    println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libGL.so.1,-Bsymbolic,-z,nodelete");
    let (mut code, mut rows) = (String::new(), String::new());
    for function in registry::functions()? {
        let body = TABLES.iter().copied().flatten().find_map(|binding| binding.body(&function));
        if body.is_some() || function.is_always_exported {
            let name = &function.name;
            writeln!(rows, "Entry::new({name:?}, {name} as *const c_void, {}),", body.is_some())?;
            code += &entry_point(&function, body);
        }
    }
    write!(code, "/// Every entry point, sorted by name.\npub const ALL: &[Entry] = &[\n{rows}];")?;
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("entries.rs"), code)?)
}

fn entry_point(function: &Function, body: Option<String>) -> String {
    let Function { name, parameters, result, .. } = function;
    let unused = if body.is_some() { "" } else { "_" };
    let parameters: Vec<String> = (parameters.iter().enumerate())
        .map(|(at, kind)| format!("{unused}a{at}: {kind}"))
        .collect();
    let body = match body {
        Some(body) => format!("enter(|gl| {body})"),
        None => format!("missing({name:?})"),
    };
    format!(
        "#[unsafe(no_mangle)]\nunsafe extern \"C\" fn {name}({}){} {{\n    {body}\n}}\n",
        parameters.join(", "),
        result.as_ref().map_or(String::new(), |kind| format!(" -> {kind}")),
    )
}
