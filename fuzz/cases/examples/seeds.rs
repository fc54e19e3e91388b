//! Writes each target's seeds to a folder of its name, under the folder that is given.

use std::path::PathBuf;
use std::{env, fs, io};

use sinopia_fuzz_cases::seeds::Case;

const SEEDS: usize = 200;

fn main() -> io::Result<()> {
    let corpora = env::args_os().nth(1).ok_or_else(|| io::Error::other("name a folder"))?;
    for case in &Case::ALL {
        let folder = PathBuf::from(&corpora).join(case.name);
        fs::create_dir_all(&folder)?;
        for (number, seed) in case.seeds().take(SEEDS).enumerate() {
            fs::write(folder.join(format!("seed-{number}")), seed)?;
        }
    }
    Ok(())
}
