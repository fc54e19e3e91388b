//! Checks the queues and forks with which a unit joins its parts.

use isa::field::Field;

use super::{Place, Survey};

/// A stream of a part.
pub type Port<'a> = (&'a Place, &'a str);

impl Survey<'_> {
    /// Has `owner` answer for bringing each item `from` one part `to` another.
    pub fn relay<F: Field>(&mut self, owner: &Place, from: Port, to: Port) {
        self.relay_as::<F, F>(owner, from, to, Some);
    }

    /// The same for a part of each item, where it has one.
    pub fn relay_as<F: Field, G: Field>(
        &mut self,
        owner: &Place,
        (giver, given): Port,
        (taker, taken): Port,
        part: fn(F::Host) -> Option<G::Host>,
    ) {
        self.watch(owner, |site| {
            let source = format!("{}.{given}", giver.unit);
            let input = site.at(giver, |it| it.input_from::<F>(given, &source));
            let output = site.at(taker, |it| it.output::<G>(taken));
            site.blocks(output);
            Box::new(move |now| {
                while let Some((item, origin)) = now.take(input) {
                    part(item).into_iter().for_each(|it| now.expect(output, origin, it));
                }
                Ok(())
            })
        });
    }
}
