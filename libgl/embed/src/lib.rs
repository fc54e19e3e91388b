//! Puts the finished `libGL` inside the `sinopia` command, since `cargo install` copies only
//! executables.
//!
//! A build script runs before the library is built, so it could only guess where Cargo will put it
//! and under what name. A macro runs inside the compiler, whose command line names the library's
//! `.rlib`, and the compilation that wrote that file wrote the `.so` beside it.

use std::env;

use proc_macro::TokenStream;

/// The shared library of the calling crate's dependency `libgl`, as a `&'static [u8]`. It is empty
/// where nothing is linked, as under `cargo check`.
#[proc_macro]
pub fn library(_: TokenStream) -> TokenStream {
    let arguments: Vec<_> = env::args_os().map(|it| it.to_string_lossy().into_owned()).collect();
    let stem = arguments.iter().find_map(|it| it.strip_prefix("libgl=")?.strip_suffix(".rlib"));
    let links = arguments.iter().any(|it| it.starts_with("--emit=") && it.contains("link"));
    let code = match stem {
        Some(stem) => format!("include_bytes!({:?})", format!("{stem}.so")),
        None if links => r#"compile_error!("the compiler was not given libgl's .rlib")"#.into(),
        None => "&[]".into(),
    };
    code.parse().expect("each is an expression")
}
