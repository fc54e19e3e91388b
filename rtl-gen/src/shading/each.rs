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
/// least one.
#[named]
pub fn each_set<T: Bundle>(items: Stream<T>, mask: impl FnOnce(T) -> Value) -> Stream<(T, Member)> {
    let mask = mask(items.payload.clone());
    let done = reg(mask.format());
    let left = (mask & !done).flags();
    let has_lower = concat((0..left.len()).map(|bit| any(left[..bit].to_vec())));
    let later = concat(left.clone()) & has_lower;
    let member = Member { index: first_set(&left), last: later.eq(0) };
    let members = Stream::new(items.valid, (items.payload.clone(), member));
    when(members.fires(), || done.set(member.last.select(0, !later)));
    items.ready.set(members.ready & member.last);
    members
}
