//! `sinopia doctor`: tries each outside tool as the commands use it.

use std::env;
use std::ffi::OsStr;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use libloading::Library;
use rtl_gen::tools::{cache_directory, first_error};

use crate::failure::{Failure, Result};
use crate::{library, output};

pub const STATUS: &str = "Exit status: 0 if co-simulation has all that it needs, and otherwise 2.";

/// The oldest release that has the options which the simulator is built with.
const OLDEST_VERILATOR: u32 = 5;

/// The package managers that a cure can name, each with its command for installing.
const MANAGERS: [(&str, &str); 3] =
    [("apt", "apt install"), ("dnf", "dnf install"), ("pacman", "pacman -S")];

/// What was found, or what is wrong.
type Finding = std::result::Result<String, String>;

enum Cure {
    /// The package to install, as each of [`MANAGERS`] names it.
    Package([&'static str; MANAGERS.len()]),
    Advice(&'static str),
}

struct Check {
    name: &'static str,
    /// What needs it.
    user: &'static str,
    look: fn() -> Finding,
    cure: Cure,
}

/// What co-simulation cannot do without.
const NEEDED: [Check; 3] = [
    Check {
        name: "Verilator",
        user: "simulating the Verilog",
        look: verilator,
        cure: Cure::Package(["verilator"; 3]),
    },
    Check {
        name: "g++",
        user: "simulating the Verilog",
        look: || header("string_view").and_then(|_| ask("g++", ["--version"])),
        cure: Cure::Package(["g++", "gcc-c++", "gcc"]),
    },
    Check {
        name: "cache",
        user: "simulating the Verilog, and run",
        look: cache,
        cure: Cure::Advice("set SINOPIA_CACHE to a folder that you can write to and run code from"),
    },
];

const OPTIONAL: [Check; 7] = [
    Check {
        name: "zlib",
        user: "--waveform",
        look: || header("zlib.h"),
        cure: Cure::Package(["zlib1g-dev", "zlib-devel", "zlib"]),
    },
    Check {
        name: "Xlib",
        user: "run and view",
        look: || load("libX11.so.6".as_ref()),
        cure: Cure::Package(["libx11-6", "libX11", "libx11"]),
    },
    Check {
        name: "Xcursor",
        user: "view",
        look: || load("libXcursor.so.1".as_ref()),
        cure: Cure::Package(["libxcursor1", "libXcursor", "libxcursor"]),
    },
    Check {
        name: "display",
        user: "run and view",
        look: display,
        cure: Cure::Package(["xvfb xauth", "xorg-x11-server-Xvfb", "xorg-server-xvfb"]),
    },
    Check {
        name: "ECP5 tools",
        user: "synth",
        look: ecp5_tools,
        cure: Cure::Package(["python3-venv", "python3", "python"]),
    },
    Check {
        name: "openFPGALoader",
        user: "loading a board",
        look: || program("openFPGALoader").map(|path| path.display().to_string()),
        cure: Cure::Package(["openfpgaloader", "openFPGALoader", "openfpgaloader"]),
    },
    Check {
        name: "EGL",
        user: "bench --on llvmpipe",
        look: || load("libEGL.so.1".as_ref()),
        cure: Cure::Package(["libegl1 libgl1-mesa-dri", "mesa-libEGL mesa-dri-drivers", "mesa"]),
    },
];

pub fn run() -> Result<ExitCode> {
    let mut lacking = Vec::new();
    for check in &NEEDED {
        if !check.report("MISSING")? {
            lacking.push(check.name);
        }
    }
    OPTIONAL.iter().try_for_each(|check| check.report("missing").map(drop))?;
    if !lacking.is_empty() {
        let names = lacking.join(", ");
        return Err(Failure::new(format!("co-simulation cannot run; see above under {names}")));
    }
    output::say("\nCo-simulation can run. Try: sinopia cosim --config standard --size 160x120")?;
    Ok(ExitCode::SUCCESS)
}

impl Check {
    /// Prints how it went, and says whether it passed.
    fn report(&self, mark: &str) -> Result<bool> {
        let line = |mark: &str, name: &str, text: &str| {
            output::say(format_args!("{mark:<9}{name:<16}{text}"))
        };
        match (self.look)() {
            Ok(found) => line("ok", self.name, &found).map(|()| true),
            Err(cause) => {
                line(mark, self.name, &cause)?;
                line("", "", &format!("For {}: {}", self.user, self.cure.text())).map(|()| false)
            }
        }
    }
}

impl Cure {
    fn text(&self) -> String {
        match self {
            Self::Advice(advice) => (*advice).into(),
            Self::Package(names) => {
                match MANAGERS.iter().zip(names).find(|((manager, _), _)| program(manager).is_ok())
                {
                    Some(((_, install), name)) => format!("sudo {install} {name}"),
                    None => format!("install what Debian calls {}", names[0]),
                }
            }
        }
    }
}

fn program(name: &str) -> std::result::Result<PathBuf, String> {
    let search = env::var_os("PATH").unwrap_or_default();
    let found = env::split_paths(&search).map(|folder| folder.join(name)).find(|it| it.is_file());
    found.ok_or_else(|| format!("{name} is not on the PATH"))
}

/// The first line that a tool prints.
fn ask<const N: usize>(tool: &str, arguments: [&str; N]) -> Finding {
    let output = Command::new(tool).args(arguments).stdin(Stdio::null()).output();
    let output = output.map_err(|error| match error.kind() {
        ErrorKind::NotFound => format!("{tool} is not on the PATH"),
        _ => format!("{tool} does not start: {error}"),
    })?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{tool} fails: {}", first_error(&said)));
    }
    Ok(String::from_utf8_lossy(&output.stdout).lines().next().unwrap_or_default().trim().into())
}

fn verilator() -> Finding {
    let version = ask("verilator", ["--version"])?;
    // Some builds print no number.
    let major = version.split([' ', '.']).nth(1).and_then(|it| it.parse::<u32>().ok());
    if major.is_some_and(|major| major < OLDEST_VERILATOR) {
        return Err(format!(
            "{version} is older than {OLDEST_VERILATOR}.0; \
             if your system has none newer, see https://verilator.org"
        ));
    }
    let root = ask("verilator", ["--getenv", "VERILATOR_ROOT"])?;
    match Path::new(&root).join("include/verilated.cpp").is_file() {
        true => Ok(version),
        false => Err(format!("its run-time library is not in {root}; check VERILATOR_ROOT")),
    }
}

fn header(name: &str) -> Finding {
    ask("g++", ["-std=c++17", "-x", "c++", "-fsyntax-only", "-include", name, "-"])?;
    Ok(format!("g++ finds {name}"))
}

/// Simulators and our `libGL` are loaded from there, which some mounts forbid.
fn cache() -> Finding {
    let shown = cache_directory().display().to_string();
    output::make_folder(&cache_directory())
        .and_then(|()| Ok(library::unpack(&library::cache())?))
        .map_err(|failure| failure.line())
        .and_then(|folder| load(folder.join(library::LIBRARY).as_ref()))
        .map(|_| shown)
}

#[allow(unsafe_code)]
fn load(name: &OsStr) -> Finding {
    // SAFETY: these libraries do nothing as they load, and none is called or unloaded.
    let loaded = unsafe { Library::new(name) }.map(std::mem::forget);
    loaded.map(|()| name.display().to_string()).map_err(|error| error.to_string())
}

fn display() -> Finding {
    match env::var("DISPLAY").ok().filter(|name| !name.is_empty()) {
        Some(name) => Ok(format!("DISPLAY is {name}")),
        None if program("xvfb-run").is_ok() => {
            Ok("none, so put xvfb-run before sinopia run".into())
        }
        None => Err("DISPLAY is not set, and xvfb-run is not on the PATH".into()),
    }
}

fn ecp5_tools() -> Finding {
    match fpga::installed_tools() {
        Some([_, nextpnr, ecppack]) if ecppack.is_file() => Ok(nextpnr.display().to_string()),
        Some([_, nextpnr, _]) => {
            Ok(format!("{}, but no ecppack for a bitstream", nextpnr.display()))
        }
        None => ask("python3", ["-c", "import ensurepip, venv"])
            .map(|_| "synth will install them from PyPI into the cache".into())
            .map_err(|cause| format!("synth cannot install them, since {cause}")),
    }
}
