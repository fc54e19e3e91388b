//! Checks the memory unit: each client reads what memory holds, and its writes get there.

use std::collections::VecDeque;

use isa::format::Address;
use isa::memory::WORD_BYTES;
use isa::stream::{Burst, ReadWord, WriteWord};
use rtl_gen::axi::{Request, WriteData, Written};

use super::{Checked, Checker, Flow, Now, Origin, Site};

/// The address of each word of a burst, and whether it is the last.
pub fn words_of(burst: Burst) -> impl Iterator<Item = (u32, bool)> {
    let first = burst.address - burst.address % WORD_BYTES;
    (0..burst.words).map(move |at| (first.wrapping_add(at * WORD_BYTES), at + 1 == burst.words))
}

/// The word at an address, or zero outside memory.
pub fn word_at(now: &Now, address: u32) -> u64 {
    u64::from_le_bytes(now.memory.array(address).unwrap_or_default())
}

struct Reader {
    name: String,
    requests: Flow<Burst>,
    words: Flow<ReadWord>,
    /// Each word's address, and the word as it was when it was asked for.
    due: VecDeque<(u32, ReadWord)>,
}

impl Reader {
    fn clock(&mut self, now: &mut Now) -> Checked {
        for (address, last) in now.pop(self.requests).into_iter().flat_map(words_of) {
            self.due.push_back((address, ReadWord { data: word_at(now, address), last }));
        }
        if let Some(found) = now.pop(self.words) {
            let Some((address, old)) = self.due.pop_front() else { return now.surplus(self.words) };
            let data = if found.data == old.data { old.data } else { word_at(now, address) };
            now.compare::<ReadWord>(
                &self.name,
                Origin::default(),
                ReadWord { data, ..old },
                found,
            )?;
        }
        now.owes(self.words, self.due.front().map(|_| Origin::default()));
        Ok(())
    }
}

struct Writer {
    requests: Flow<Burst>,
    words: Flow<WriteWord>,
    done: Flow<bool>,
    due: VecDeque<(u32, bool)>,
}

pub fn check(site: &mut Site) -> Checker {
    site.serves_others(2);
    let base = site.level::<Address>("base");
    let [readers, writers] = rtl_gen::top::clients(site.config);
    let reader = |client: String| {
        let (name, requests) =
            (format!("{client}_words"), site.input(&format!("{client}_requests")));
        Reader { requests, words: site.watched(&name), name, due: VecDeque::new() }
    };
    let mut readers: Vec<_> = readers.into_iter().map(reader).collect();
    site.serves_others(1);
    let writer = |client: String| {
        let words = site.input(&format!("{client}_words"));
        site.may_wait(words);
        let (requests, done) =
            (site.input(&format!("{client}_requests")), site.pulses(&format!("{client}_done")));
        Writer { requests, words, done, due: VecDeque::new() }
    };
    let mut writers: Vec<_> = writers.into_iter().map(writer).collect();
    let (aw, w) = (site.watched::<Request>("aw"), site.watched::<WriteData>("w"));
    let b = site.input::<Written>("b");
    // The addresses that await a word, and the client whose burst each answer will end.
    let (mut places, mut answers) = (VecDeque::new(), VecDeque::new());
    Box::new(move |now| {
        readers.iter_mut().try_for_each(|reader| reader.clock(now))?;
        for writer in &mut writers {
            writer.due.extend(now.pop(writer.requests).into_iter().flat_map(words_of));
        }
        if let Some(Request { addr, len, .. }) = now.pop(aw) {
            let address = addr.wrapping_sub(now.get(&base));
            places.extend(words_of(Burst { address, words: u32::from(len) + 1 }));
        }
        while let Some((&(address, last), found)) = places.front().zip(now.peek(w)) {
            let next = |it: &Writer| it.due.front().map(|it| it.0);
            let index = writers.iter().position(|it| next(it) == Some(address));
            let Some(writer) = index.map(|index| &mut writers[index]) else {
                let Some(wanted) = writers.iter().find_map(next) else { return now.surplus(aw) };
                return now.compare::<Address>("aw_addr", Origin::default(), wanted, address);
            };
            let Some(WriteWord { data, strobes }) = now.pop(writer.words) else {
                return now.surplus(w);
            };
            now.compare::<WriteData>(
                "w",
                Origin::default(),
                WriteData { data, strb: strobes, last },
                found,
            )?;
            let ends = writer.due.pop_front().is_some_and(|it| it.1);
            answers.extend(last.then_some(ends.then_some(writer.done)));
            places.pop_front();
            now.pop(w);
        }
        if let Some(done) = now.pop(b).and_then(|_| answers.pop_front().flatten()) {
            now.expect(done, Origin::default(), true);
        }
        // A client that is slow with its words holds up the others' too.
        let has_words = |it: &Writer| it.due.is_empty() || now.queued(it.words) > 0;
        let is_due = writers.iter().all(has_words) && writers.iter().any(|it| !it.due.is_empty());
        now.owes(w, is_due.then(Origin::default));
        Ok(())
    })
}
