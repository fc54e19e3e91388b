//! Places a mesh of cells, whose best placement is known. The flow's tests have nextpnr check a
//! placement of every kind of cell.

use std::collections::{HashMap, HashSet};

use serde_json::{Map, Value, json};
use sinopia_placer::{Chip, Error, Placed, place};

const CLOCK: usize = 1;
const RESETS: [usize; 3] = [2, 3, 4];

/// Each node is a LUT that reads two neighbours, and a flip-flop. Each row has one of three resets.
fn mesh(side: usize, multipliers: usize) -> String {
    let net = |x: usize, y: usize, which: usize| 10 + 2 * (y % side * side + x % side) + which;
    let mut cells = Map::new();
    for (x, y) in (0..side).flat_map(|y| (0..side).map(move |x| (x, y))) {
        let [west, north] = [net(x.saturating_sub(1), y, 1), net(x, y.saturating_sub(1), 1)];
        let lut = json!({
            "type": "TRELLIS_COMB",
            "port_directions": {"A": "input", "B": "input", "C": "input", "F": "output"},
            "connections": {"A": [west], "B": [north], "C": [], "F": [net(x, y, 0)]},
        });
        let flop = json!({
            "type": "TRELLIS_FF",
            "port_directions": {"CLK": "input", "LSR": "input", "DI": "input", "Q": "output"},
            "connections": {
                "CLK": [CLOCK], "LSR": [RESETS[y % 3]], "DI": [net(x, y, 0)], "Q": [net(x, y, 1)],
            },
        });
        cells.extend([(format!("lut_{x}_{y}"), lut), (format!("flop_{x}_{y}"), flop)]);
    }
    let multiplier = json!({"type": "MULT18X18D", "connections": {}});
    cells.extend((0..multipliers).map(|at| (format!("product_{at}"), multiplier.clone())));
    json!({"modules": {"top": {"cells": cells, "netnames": {"clock": {"bits": [CLOCK]}}}}})
        .to_string()
}

fn run(netlist: &str, seed: u64) -> Result<Placed, Error> {
    place(netlist, Chip::of("--45k").unwrap(), &[("clock".into(), 100.0)], seed, &mut |_| ())
}

#[test]
fn a_mesh_is_placed_legally_and_with_short_wires() {
    let placed = run(&mesh(30, 72), 1).unwrap();
    // At random a net would span some 80 tiles, and with one node in each tile it spans two.
    assert!(placed.wire < 2.0 * 900.0 && placed.worst < 0.5, "{} {}", placed.wire, placed.worst);

    let file: Value = serde_json::from_str(&placed.netlist).unwrap();
    let cells = file["modules"]["top"]["cells"].as_object().unwrap();
    let site = |name: &str| cells[name]["attributes"]["BEL"].as_str().unwrap();
    assert_eq!(cells.keys().map(|name| site(name)).collect::<HashSet<_>>().len(), cells.len());
    let mut resets = HashMap::new();
    for (name, flop) in cells.iter().filter(|(name, _)| name.starts_with("flop")) {
        assert_eq!(site(name).replace("FF", "K"), site(&name.replace("flop", "lut")));
        let (tile, reset) = (site(name).rsplit_once('/').unwrap().0, &flop["connections"]["LSR"]);
        assert_eq!(*resets.entry(tile).or_insert(reset), reset, "{tile}");
    }
    assert_eq!(cells["lut_0_0"]["connections"]["C"], json!(["x"]));
}

#[test]
fn the_seed_alone_decides() {
    let [first, again, other] = [1, 1, 2].map(|seed| run(&mesh(6, 1), seed).unwrap());
    assert!(first == again && first != other);
}

#[test]
fn what_cannot_be_placed_is_named() {
    let refusal = |netlist: &str| run(netlist, 1).unwrap_err().to_string();
    assert_eq!(refusal(&mesh(2, 73)), "the design needs more multipliers than the chip has");
    assert_eq!(refusal("{}"), "the packed netlist has no cells");
    let unusual = mesh(2, 1).replace("MULT18X18D", "ALU54B");
    assert_eq!(refusal(&unusual), "the packed netlist has the unusual cell product_0");
    let looped = mesh(1, 0).replace("\"A\":[11]", "\"A\":[10]");
    assert_eq!(refusal(&looped), "the packed netlist has a combinational loop");
}
