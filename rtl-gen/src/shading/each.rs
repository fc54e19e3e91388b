//! Turns one item into several, by a mask.

use crate::builder::*;

/// One of the set bits of a mask.
#[derive(Clone, Copy, Bundle)]
pub struct Member {
    /// Its position.
    pub index: Value,
    /// Whether no other follows.
    pub last: Value,
}

/// Emits each item once for every set bit of its `mask`, lowest first, one a clock. A mask has at
/// least one. All that it emits comes from registers, which take the next item as the last leaves.
#[named]
pub fn each_set<T: Bundle>(items: Stream<T>, mask: impl FnOnce(T) -> Value) -> Stream<(T, Member)> {
    let mask = mask(items.payload.clone());
    let [offers, has_more] = [reg(BIT), reg(BIT)];
    let item = reg(items.payload.clone()).no_reset();
    let index = reg(first_set(&mask.flags())).no_reset();
    let later = reg(mask.format()).no_reset();
    let members = Stream::new(offers, (item.clone(), Member { index, last: !has_more }));

    let moves = !offers | members.ready;
    let left = has_more.select(later, mask).flags();
    let rest = concat((0..left.len()).map(|bit| left[bit] & any(left[..bit].to_vec())));
    when(moves, || {
        offers.set(has_more | items.valid);
        has_more.set((has_more | items.valid) & rest.ne(0));
        (index, later).set((first_set(&left), rest));
        when(!has_more, || {
            items.accept();
            item.set(items.payload.clone());
        });
    });
    members
}
