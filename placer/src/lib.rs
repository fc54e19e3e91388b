//! Places what `nextpnr-ecp5 --pack-only` wrote, for nextpnr to check, route and time.
//!
//! nextpnr's own placers put multipliers and block RAMs at random near where they belong, and on a
//! chip that uses nine in ten of them the last land half a chip away. Here they are assigned all
//! at once, and slow paths gain weight until they are short.
//!
//! ```text
//! netlist -> spread (with density, assign) -> legalise -> anneal -> a BEL for every cell
//!               '----------------- timing ------------------'
//! ```
//!
//! The result depends only on the netlist, the clocks and the seed.

mod anneal;
mod assign;
mod chip;
mod density;
mod legalise;
mod netlist;
mod sites;
mod spread;
mod timing;
mod wiring;

pub use chip::Chip;
use netlist::Netlist;
use rand::SeedableRng;
use rand::rngs::SmallRng;
use serde_json::Value;
use timing::Timing;
use wiring::Wiring;

/// Why a design was not placed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The netlist is not nextpnr's, or has something that this placer does not know.
    #[error("the packed netlist has {0}")]
    Unknown(String),
    /// The chip has too few of these, or too few that can be used together.
    #[error("the design needs more {0} than the chip has")]
    Full(&'static str),
}

/// A placed design.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Placed {
    /// The netlist, with a `BEL` attribute on every cell.
    pub netlist: String,
    /// The estimated length of all wires, in tiles.
    pub wire: f32,
    /// The estimated delay of the worst path, over its clock's period.
    pub worst: f32,
}

/// Places `packed`. `clocks` has each clock's net and its frequency in MHz, and `news` hears how
/// far the work has come.
pub fn place(
    packed: &str,
    chip: &Chip,
    clocks: &[(String, f64)],
    seed: u64,
    news: &mut dyn FnMut(String),
) -> Result<Placed, Error> {
    let mut file: Value =
        serde_json::from_str(packed).map_err(|error| Error::Unknown(error.to_string()))?;
    let netlist = Netlist::read(&file, clocks)?;
    let random = &mut SmallRng::seed_from_u64(seed);
    let mut timing = Timing::new(&netlist)?;
    let wiring = Wiring::new(&netlist);
    let points = spread::spread(&netlist, chip, &wiring, &mut timing, random, news)?;
    let mut sites = legalise::legalise(&netlist, chip, &points)?;
    anneal::anneal(&mut sites, &wiring, &mut timing, random, news);
    let points = sites.points();
    let worst = timing.weigh(&points, 0.0);
    netlist.write(&mut file, |cell| sites.name(cell));
    Ok(Placed { netlist: file.to_string(), wire: wiring.length(&points), worst })
}
