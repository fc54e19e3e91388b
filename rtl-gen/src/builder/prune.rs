//! Copies the live part of a finished graph: wires give way to their drivers, constants fold once
//! more, and every combinational node comes after its operands.

use super::graph::{Graph, Id, Op};

#[derive(Clone, Copy)]
enum Progress {
    Unseen,
    Open,
    Copied(Id),
}

struct Copier<'a> {
    from: &'a Graph,
    to: Graph,
    progress: Vec<Progress>,
    path: Vec<Id>,
    /// Registers and the like whose operands are still to be copied.
    waiting: Vec<(Id, Id)>,
}

/// The nodes that `roots` need and the new place of each root, or else a combinational loop.
pub(super) fn prune(from: &Graph, roots: &[Id]) -> Result<(Graph, Vec<Id>), Vec<Id>> {
    let progress = vec![Progress::Unseen; from.nodes.len()];
    let mut copier = Copier { from, to: Graph::default(), progress, path: vec![], waiting: vec![] };
    let roots = copier.copy_all(roots)?;
    while let Some((old, new)) = copier.waiting.pop() {
        copier.to[new].operands = copier.copy_all(&from[old].operands)?;
    }
    Ok((copier.to, roots))
}

impl Copier<'_> {
    fn copy_all(&mut self, ids: &[Id]) -> Result<Vec<Id>, Vec<Id>> {
        ids.iter().map(|&id| self.copy(id)).collect()
    }

    fn copy(&mut self, id: Id) -> Result<Id, Vec<Id>> {
        match self.progress[id] {
            Progress::Copied(new) => return Ok(new),
            Progress::Open => {
                return Err(self.path.iter().copied().skip_while(|&step| step != id).collect());
            }
            Progress::Unseen => self.progress[id] = Progress::Open,
        }
        let node = &self.from[id];
        let new = if node.op.ends_paths() {
            let new = self.to.fresh(node.op.clone(), &[], node.width);
            self.to[new].domain = node.domain;
            self.waiting.push((id, new));
            new
        } else {
            self.path.push(id);
            let operands = self.copy_all(&node.operands)?;
            self.path.pop();
            match node.op {
                Op::Wire => operands[0],
                _ => self.to.make(node.op.clone(), &operands, node.width),
            }
        };
        if let Some((name, format)) = &node.label {
            self.to.label(new, name, *format);
        }
        self.progress[id] = Progress::Copied(new);
        Ok(new)
    }
}
