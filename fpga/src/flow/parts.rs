//! Maps a design in parts.
//!
//! Yosys's time grows faster than the design, so the large parts go through it one by one, on
//! every core. A part that the folder already holds, unchanged, is not mapped again. Parts meet at
//! registers, so little is lost at their borders.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use sha2::{Digest, Sha256};

use super::workshop::{NETLIST, Workshop};
use super::{Error, Family, Report, tools};

/// The modules that are mapped on their own, wherever they occur.
const APART: [&str; 7] = [
    "sinopia",
    "sinopia_vertex",
    "sinopia_geometry",
    "sinopia_tile_half",
    "sinopia_interpolate",
    "sinopia_texture",
    "sinopia_combine",
];

/// The number of each kind of cell.
pub type Cells = BTreeMap<String, u64>;

/// A mapped design: the cells of each part, among which are the parts within it.
pub struct Mapped {
    family: Family,
    parts: BTreeMap<String, Cells>,
}

/// The Verilog of each module.
struct Sources<'a> {
    modules: BTreeMap<&'a str, &'a str>,
    apart: BTreeSet<&'a str>,
}

/// One of Yosys's JSON files, of which we need a module at a time.
#[derive(Deserialize, Serialize)]
struct Modules<T> {
    modules: BTreeMap<String, T>,
}

#[derive(Deserialize)]
struct Statistics {
    num_cells_by_type: Cells,
}

impl Mapped {
    /// Maps `files`, a module each. The modules `also` are parts too; the top must be among them.
    pub fn of(
        workshop: &Workshop,
        files: &[(String, String)],
        also: &[&str],
        family: Family,
    ) -> Result<Self, Error> {
        workshop.write(files)?;
        let modules = files.iter().map(|(name, text)| (name.trim_end_matches(".v"), &text[..]));
        let modules: BTreeMap<_, _> = modules.collect();
        let apart = APART.iter().chain(also).copied().filter(|it| modules.contains_key(it));
        let sources = Sources { apart: apart.collect(), modules };
        let map = |part: &&str| Ok((part.to_string(), sources.map(workshop, part, family)?));
        // Bridged, so that a core takes the next part as soon as it is free.
        let parts = sources.apart.iter().par_bridge().map(map).collect::<Result<_, Error>>()?;
        Ok(Self { family, parts })
    }

    /// The area of a part, with the parts within it.
    pub fn area(&self, part: &str) -> Report {
        let mut cells = Cells::new();
        self.count(part, 1, &mut cells);
        Report::of_area(&cells, self.family)
    }

    fn count(&self, part: &str, instances: u64, total: &mut Cells) {
        for (kind, count) in &self.parts[part] {
            match self.parts.contains_key(kind) {
                true => self.count(kind, instances * count, total),
                false => *total.entry(kind.clone()).or_default() += instances * count,
            }
        }
    }

    /// The area of each part, without the parts within it.
    pub fn parts(&self) -> impl Iterator<Item = (&str, Report)> {
        self.parts.iter().map(|(part, cells)| (&part[..], Report::of_area(cells, self.family)))
    }

    /// Writes the parts' netlists as one, for nextpnr.
    pub fn join(&self, workshop: &Workshop) -> Result<(), Error> {
        let mut modules = BTreeMap::new();
        for part in self.parts.keys() {
            let mut file: Modules<Box<RawValue>> = workshop.read(&format!("{part}.json"))?;
            // Its other modules are the chip's cells, and stand-ins for the parts within it.
            file.modules.retain(|name, _| name == part || !self.parts.contains_key(name));
            modules.append(&mut file.modules);
        }
        let text = serde_json::to_string(&Modules { modules }).expect("JSON that was just read");
        workshop.write(&[(NETLIST.into(), text)])
    }
}

impl<'a> Sources<'a> {
    /// Finds the modules that are flattened into `module`, and the parts that it holds.
    fn gather(&self, module: &'a str, own: &mut BTreeSet<&'a str>, held: &mut BTreeSet<&'a str>) {
        own.insert(module);
        let first_words =
            self.modules[module].lines().filter_map(|it| it.split_whitespace().next());
        for inner in first_words.filter(|word| self.modules.contains_key(word)) {
            match self.apart.contains(inner) {
                true => drop(held.insert(inner)),
                false => self.gather(inner, own, held),
            }
        }
    }

    fn map(&self, workshop: &Workshop, part: &'a str, family: Family) -> Result<Cells, Error> {
        let (mut own, mut held) = Default::default();
        self.gather(part, &mut own, &mut held);
        let [commands, log, netlist, area, stamp] =
            ["ys", "log", "json", "area.json", "stamp"].map(|end| format!("{part}.{end}"));
        let stand_ins = held.iter().map(|module| format!("read_verilog -lib {module}.v\n"));
        let reads = own.iter().map(|module| format!("read_verilog {module}.v\n"));
        let reads: String = stand_ins.chain(reads).collect();
        let mapping = family.script(part, &netlist);
        let script = format!("{reads}{mapping}\ntee -q -o {area} stat -json\n");

        // A held part counts through this one's connections to it, which are in our own text.
        let yosys = &workshop.tools.yosys;
        let changed = fs::metadata(yosys).and_then(|it| it.modified()).ok();
        let mut hash = Sha256::new_with_prefix(format!("{yosys:?} {changed:?} {script}"));
        own.iter().for_each(|module| hash.update(self.modules[module]));
        let hash = format!("{:x}\n", hash.finalize());
        let path = workshop.directory.join(&stamp);
        if fs::read_to_string(&path).ok().as_ref() != Some(&hash) {
            fs::remove_file(&path).ok();
            workshop.write(&[(commands.clone(), script)])?;
            let arguments = ["-q", "-l", &log, "-s", &commands];
            tools::run(yosys, &workshop.directory, &arguments, &log, &mut |_| ())?;
            workshop.write(&[(stamp, hash)])?;
        }
        let found =
            workshop.read::<Modules<Statistics>>(&area)?.modules.remove(&format!("\\{part}"));
        Ok(found.ok_or_else(|| workshop.lacks("cell counts"))?.num_cells_by_type)
    }
}
