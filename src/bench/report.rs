//! The figures, as JSON and as a table.

use std::time::Duration;

use indicatif::HumanCount;
use scene::{Item, Workload};
use serde::Serialize;
use testbenches::hardware::{Memory, Totals};

use super::Mesa;
use crate::table::table;

/// The version of the JSON's layout.
const VERSION: u32 = 1;

#[derive(Serialize)]
pub struct Report {
    version: u32,
    /// What was behind the Verilog.
    memory: String,
    /// How many the model and llvmpipe could use.
    cores: usize,
    /// llvmpipe's name for itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    llvmpipe: Option<String>,
    pub results: Vec<Row>,
}

/// One workload, or one frame of a scene or a capture.
#[derive(Default, Serialize)]
pub struct Row {
    pub name: String,
    pub group: &'static str,
    /// What the rates count.
    pub item: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verilator: Option<Simulated>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<Timed>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub llvmpipe: Option<Timed>,
    /// The mean difference between the channels of those two's pictures, of 255.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub difference: Option<f64>,
}

/// A frame on the Verilog.
#[derive(Serialize)]
pub struct Simulated {
    /// Whether it is the model's, bit for bit.
    pub identical: bool,
    items: u64,
    cycles: u64,
    pub cycles_per_item: f64,
    items_per_cycle: f64,
    bytes_read: u64,
    bytes_written: u64,
    /// The simulator's speed.
    cycles_per_second: f64,
}

/// A frame on a processor.
#[derive(Serialize)]
pub struct Timed {
    items: u64,
    seconds: f64,
    pub items_per_second: f64,
}

impl Simulated {
    pub fn new(items: u64, frame: Totals, cycles_per_second: f64, identical: bool) -> Self {
        let Totals { cycles, bytes_read, bytes_written, .. } = frame;
        let cycles_per_item = cycles as f64 / items as f64;
        let items_per_cycle = cycles_per_item.recip();
        Self {
            identical,
            items,
            cycles,
            cycles_per_item,
            items_per_cycle,
            bytes_read,
            bytes_written,
            cycles_per_second,
        }
    }
}

impl Timed {
    pub fn new(items: u64, time: Duration) -> Self {
        let seconds = time.as_secs_f64();
        Self { items, seconds, items_per_second: items as f64 / seconds }
    }
}

impl Report {
    /// A report with an empty row for each workload.
    pub fn new(workloads: &[&Workload], memory: Memory, mesa: Option<&Mesa>) -> Self {
        let row = |workload: &&Workload| {
            let item = match workload.item() {
                Item::Fragment => "fragment",
                Item::Triangle => "triangle",
                Item::Draw => "draw",
            };
            Row { name: workload.name.into(), group: workload.group(), item, ..Row::default() }
        };
        Self {
            version: VERSION,
            memory: memory.to_string(),
            cores: cores(),
            llvmpipe: mesa.map(|mesa| mesa.renderer.clone()),
            results: workloads.iter().map(row).collect(),
        }
    }

    pub fn is_identical(&self) -> bool {
        self.results.iter().flat_map(|row| &row.verilator).all(|it| it.identical)
    }

    pub fn table(&self) -> String {
        let headings = [
            "",
            "item",
            "clocks each",
            "bytes each",
            "simulated clocks/s",
            "model/s",
            "llvmpipe/s",
            "ratio",
        ];
        table(headings, &self.results.iter().map(Row::cells).collect::<Vec<_>>())
    }
}

impl Row {
    fn cells(&self) -> [String; 8] {
        let simulated = |cell: fn(&Simulated) -> String| self.verilator.as_ref().map(cell);
        let [model, llvmpipe] =
            [&self.model, &self.llvmpipe].map(|it| Some(it.as_ref()?.items_per_second));
        [
            Some(self.name.clone()),
            Some(self.item.into()),
            simulated(
                |it| if it.identical { figure(it.cycles_per_item) } else { "mismatch".into() },
            ),
            simulated(|it| figure((it.bytes_read + it.bytes_written) as f64 / it.items as f64)),
            simulated(|it| abridged(it.cycles_per_second)),
            model.map(abridged),
            llvmpipe.map(abridged),
            model.zip(llvmpipe).map(|(ours, theirs)| format!("{:.2}", ours / theirs)),
        ]
        .map(Option::unwrap_or_default)
    }
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// A number with three digits, or all those before its point.
pub fn figure(number: f64) -> String {
    match number {
        ..10.0 => format!("{number:.2}"),
        ..100.0 => format!("{number:.1}"),
        _ => HumanCount(number.round() as u64).to_string(),
    }
}

/// The same in thousands, millions or billions.
pub fn abridged(number: f64) -> String {
    let prefixes = [(1e9, " G"), (1e6, " M"), (1e3, " k")];
    let (scale, prefix) =
        prefixes.into_iter().find(|&(scale, _)| number >= scale).unwrap_or((1.0, ""));
    figure(number / scale) + prefix
}
