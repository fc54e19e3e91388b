//! Has the linker put the finished `libGL` inside the `sinopia` command.
//!
//! `cargo install` copies executables only, so the command carries its library. The library is a
//! dependency, which Cargo finishes before it links us but after this script has run. So the script
//! hands the linker an assembly file, and the library is read only when that is assembled.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    // OUT_DIR is PROFILE/build/PACKAGE/out.
    let library = out.join("../../../deps/libsinopia_libgl.so");
    let quoted: String =
        library.as_os_str().as_encoded_bytes().iter().map(|byte| format!("\\{byte:03o}")).collect();
    let assembly = out.join("libgl.s");
    fs::write(
        &assembly,
        format!(
            r#".section .rodata.sinopia_libgl, "a"
.globl sinopia_libgl_start, sinopia_libgl_end
sinopia_libgl_start:
.incbin "{quoted}"
sinopia_libgl_end:
.byte 0
.section .note.GNU-stack, "", %progbits
"#
        ),
    )?;
    println!("cargo::rustc-link-arg-bins={}", assembly.display());
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}
