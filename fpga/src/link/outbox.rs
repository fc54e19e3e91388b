//! Makes the board's frames: a status, and then a reply if one waits.

use link::protocol::Status;
use rtl_gen::builder::*;

use super::Piece;

/// `news` is a pulse that calls for a status. News that comes while one is sent shares the next.
#[named]
pub fn answer(status: Wires<Status>, news: Value, replies: Stream<Piece>) -> Stream<Piece> {
    let [silent, sampling, reporting, replying] = states();
    let (sender, answers) = channel(Piece::zero());
    let [is_due, has_reply] = reg([lit(false); 2]);
    let status_place = reg(up_to(Status::BYTES - 1));
    let bits = pack::<Status>(status).fit(uint(Status::BYTES as u32 * u8::BITS));
    let sampled = reg(u8::FORMAT).no_reset();

    silent.during(|| {
        (is_due, has_reply, status_place).set((lit(false), replies.valid, lit(0)));
        when(is_due | replies.valid, || sampling.enter());
    });
    when(news, || is_due.set(true));
    sampling.during(|| {
        sampled.set(status_place.pick(&bits.chunks(u8::BITS)));
        reporting.enter();
    });
    reporting.during(|| {
        let is_last = status_place.eq(Status::BYTES - 1);
        sender.send(Piece { byte: sampled, last: is_last & !has_reply }, || {
            status_place.increment();
            when(!is_last, || sampling.enter())
                .or_when(has_reply, || replying.enter())
                .otherwise(|| silent.enter());
        });
    });
    when(replying.active() & replies.valid, || {
        sender.send(replies.payload, || {
            replies.accept();
            when(replies.payload.last, || silent.enter());
        });
    });
    answers
}
