//! Chooses the background, the fog and the navigation that a scene starts with (VRML97, 4.6.10).

use std::collections::HashMap;
use std::path::Path;

use super::world::World;
use crate::load::Session;

/// The bound node of each kind: the first in the file at `path` that no switch hides.
pub fn bound(session: &mut Session, path: &Path, world: &World) -> HashMap<&'static str, usize> {
    let (mut bound, mut seen) = (HashMap::new(), vec![false; world.records.len()]);
    let mut waiting: Vec<usize> = world.roots.iter().rev().copied().collect();
    while let Some(id) = waiting.pop() {
        if std::mem::replace(&mut seen[id], true) {
            continue;
        }
        let (node, record) = (world.node(id), &world.records[id]);
        match node.kind() {
            kind @ ("Background" | "Fog" | "NavigationInfo") => {
                let is_bound = *record.home == *path && *bound.entry(kind).or_insert(id) == id;
                if !is_bound && kind != "NavigationInfo" {
                    record
                        .place
                        .warn(session, format!("only the main file's first {kind} is drawn"));
                }
            }
            "Switch" => {
                let choice = usize::try_from(node.integer("whichChoice")).ok();
                waiting.extend(choice.and_then(|choice| record.content.get(choice)));
            }
            _ => waiting.extend(record.content.iter().rev()),
        }
    }
    bound
}
