//! Turns a design into a shared library, once.

use std::fs;
use std::io::ErrorKind;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::thread;

use rtl_gen::tools::{first_error, write_files};

use super::cache::{self, in_cache};
use super::{Design, Error, Instruments, Options, Tap};

const SHIM: &str = include_str!("shim.cpp");
const TOGGLES: &str = include_str!("toggles.h");
const VERILATOR_FLAGS: &str = "--cc --prefix Vdesign --Mdir . -O3 -Wno-fatal -Wno-lint -Wno-style \
    --no-timing --x-assign fast --x-initial unique --output-split 20000 --output-split-cfuncs 2000";
/// Random first values would count as toggles.
const COVERAGE_FLAGS: &str = "--coverage-line --coverage-toggle --x-initial 0";
/// What a design prints goes to standard error, since standard output is for results.
const COMPILER_FLAGS: &str = "-c -std=c++17 -fPIC -fvisibility=hidden -w -I. -DVM_SC=0 \
    -DVM_TRACE_VCD=0 -DVL_PRINTF(...)=fprintf(stderr,__VA_ARGS__)";
/// Verilator's run-time library, and what it needs more to write waveforms and coverage.
const RUNTIME: [&str; 2] = ["verilated.cpp", "verilated_threads.cpp"];
const WAVEFORM_RUNTIME: &str = "verilated_fst_c.cpp";
const COVERAGE_RUNTIME: &str = "verilated_cov.cpp";
/// Has the shim hear of a failed check, in place of the run-time library.
const OWN_STOP: &str = "-DVL_STOP_MT=sinopia_stop";

/// What a build can write.
#[derive(Clone, Copy)]
struct Writes {
    waveform: bool,
    coverage: bool,
}

/// What depends on the installation.
struct Toolchain {
    versions: String,
    include: PathBuf,
}

fn toolchain() -> Result<&'static Toolchain, Error> {
    static FOUND: OnceLock<Toolchain> = OnceLock::new();
    if let Some(found) = FOUND.get() {
        return Ok(found);
    }
    let here = Path::new("/");
    let root = run("verilator", here, ["--getenv", "VERILATOR_ROOT"])?;
    let versions =
        run("verilator", here, ["--version"])? + &root + &run("g++", here, ["--version"])?;
    Ok(FOUND
        .get_or_init(|| Toolchain { versions, include: Path::new(root.trim()).join("include") }))
}

/// Refuses a Verilator that writes a statement for each bit whose toggles it counts. For a whole
/// core that is half a gigabyte of C++.
pub(crate) fn check_toggles_by_word() -> Result<(), Error> {
    let header = fs::read_to_string(toolchain()?.include.join("verilated_cov.h"));
    let why = "it is too old to count a whole core's toggles; put 5.052 or later first on the PATH, as `make coverage` does";
    header
        .is_ok_and(|it| it.contains("VL_COV_TOGGLE_CHG"))
        .then_some(())
        .ok_or(Error::Tool("verilator", why.into()))
}

/// Runs a tool and returns what it printed.
fn run(
    tool: &'static str,
    directory: &Path,
    arguments: impl IntoIterator<Item: AsRef<std::ffi::OsStr>>,
) -> Result<String, Error> {
    let mut command = Command::new(tool);
    // The program under test may have been given our own libGL, which the tools must not see.
    command.args(arguments).current_dir(directory).env_remove("LD_PRELOAD");
    let output = command.output().map_err(|error| match error.kind() {
        ErrorKind::NotFound => Error::MissingTool(tool),
        _ => Error::Tool(tool, error.to_string()),
    })?;
    if !output.status.success() {
        return Err(Error::Tool(
            tool,
            first_error(&String::from_utf8_lossy(&output.stderr)).into(),
        ));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into())
}

/// The cached file `name` that `inputs` and the toolchain determine.
fn cached(
    name: &str,
    inputs: &[&str],
    make: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<PathBuf, Error> {
    cache::file(name, &[inputs, &[&toolchain()?.versions, COMPILER_FLAGS]].concat(), make)
}

/// Compiles `sources` as one translation unit into `object`: their headers take longer to read
/// than most of them take to compile.
fn compile(
    directory: &Path,
    object: &str,
    sources: &[impl AsRef<str>],
    flags: &[&str],
    writes: Writes,
) -> Result<(), Error> {
    let joined = format!("{object}.cpp");
    let includes = sources.iter().map(|it| format!("#include \"{}\"\n", it.as_ref()));
    in_cache(fs::write(directory.join(&joined), includes.collect::<String>()))?;
    let (include, trace) = (toolchain()?.include.display(), u8::from(writes.waveform));
    let particular = [
        format!("-I{include}"),
        format!("-I{include}/vltstd"),
        format!("-DVM_TRACE={trace}"),
        format!("-DVM_TRACE_FST={trace}"),
        format!("-DVM_COVERAGE={}", u8::from(writes.coverage)),
    ];
    let arguments = COMPILER_FLAGS.split(' ').chain(particular.iter().map(String::as_str));
    run("g++", directory, arguments.chain(flags.iter().copied()).chain([&joined, "-o", object]))
        .map(drop)
}

fn runtime(writes: Writes) -> Result<PathBuf, Error> {
    let mut sources = RUNTIME.to_vec();
    sources.extend(writes.waveform.then_some(WAVEFORM_RUNTIME));
    sources.extend(writes.coverage.then_some(COVERAGE_RUNTIME));
    cached("runtime.o", &sources, |directory| {
        compile(directory, "runtime.o", &sources, &["-O1"], writes)
    })
}

/// The shared library that simulates `design`. Its ports are `reset`, then the design's.
pub(super) fn library(
    design: &Design,
    options: &Options,
    instruments: &Instruments,
) -> Result<PathBuf, Error> {
    let writes =
        Writes { waveform: options.waveform.is_some(), coverage: instruments.coverage.is_some() };
    // A clock runs megabytes of straight code, so the smallest code is the fastest.
    let optimisation = if options.optimise { "-Os" } else { "-O0" };
    let ports = design.ports.iter().map(|port| format!(" PORT({})", port.name));
    let ports = format!("#define PORTS PORT(reset){}\n", ports.collect::<String>());
    let mut flags: Vec<_> = VERILATOR_FLAGS.split_whitespace().collect();
    flags.extend(["--top-module", &design.top]);
    flags.extend(writes.waveform.then_some("--trace-fst"));
    flags.extend(COVERAGE_FLAGS.split(' ').filter(|_| writes.coverage));
    let keep =
        |it: &Tap| format!("public_flat_rd -module \"{}\" -var \"{}\"\n", it.module, it.signal);
    let skip = |(file, lines): &(String, RangeInclusive<u32>)| {
        format!("coverage_off -file \"{file}\" -lines {}-{}\n", lines.start(), lines.end())
    };
    let rules = instruments.taps.iter().map(keep).chain(instruments.uncounted.iter().map(skip));
    let taps = format!("`verilator_config\n{}", rules.collect::<String>());
    flags.push("taps.vlt");
    flags
        .extend(design.files.iter().map(|(name, _)| name.as_str()).filter(|it| it.ends_with(".v")));

    let mut inputs = [&flags[..], &[SHIM, &ports, &taps, optimisation]].concat();
    inputs.extend(design.files.iter().map(|(_, text)| text.as_str()));
    inputs.extend(writes.coverage.then_some(TOGGLES));
    let name = format!("{}.so", design.top);
    cached(&name, &inputs, |directory| {
        let shim =
            [("shim.cpp", SHIM), ("ports.h", &ports), ("taps.vlt", &taps), ("toggles.h", TOGGLES)];
        let shim = shim.map(|(name, text)| (name.into(), text.into()));
        in_cache(write_files(directory, &[&design.files[..], &shim].concat()))?;
        run("verilator", directory, &flags)?;
        let objects = compile_model(directory, optimisation, writes)?;
        let mut link: Vec<PathBuf> = ["-shared", "-pthread", "-o", &name].map(Into::into).into();
        link.extend(objects.into_iter().map(Into::into).chain([runtime(writes)?]));
        link.extend(writes.waveform.then(|| "-lz".into()));
        run("g++", directory, link).map(drop)
    })
}

/// Compiles the C++ in `directory`, and returns the objects. An optimised build uses every core,
/// and leaves the code that runs only once unoptimised.
fn compile_model(
    directory: &Path,
    optimisation: &str,
    writes: Writes,
) -> Result<Vec<String>, Error> {
    let entries = in_cache(fs::read_dir(directory))?.flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    let mut sources: Vec<_> = names.filter(|name| name.ends_with(".cpp")).collect();
    sources.sort();
    let is_hot = |name: &String| optimisation != "-O0" && !name.contains("__Slow");
    let (hot, cold): (Vec<_>, Vec<_>) = sources.into_iter().partition(is_hot);
    let cores = thread::available_parallelism().map_or(1, usize::from).min(hot.len());
    let share = |core| (hot.iter().skip(core).step_by(cores).cloned().collect(), optimisation);
    let jobs: Vec<_> = (0..cores).map(share).chain([(cold, "-O0")]).collect();
    thread::scope(|scope| {
        let start = |(index, (sources, optimisation)): (usize, (Vec<String>, _))| {
            scope.spawn(move || {
                let object = format!("part{index}.o");
                let mut flags = vec![optimisation, OWN_STOP];
                flags.extend(writes.coverage.then_some("-includetoggles.h"));
                compile(directory, &object, &sources, &flags, writes).map(|()| object)
            })
        };
        let running: Vec<_> = jobs.into_iter().enumerate().map(start).collect();
        running.into_iter().map(|job| job.join().expect("compiling does not panic")).collect()
    })
}
