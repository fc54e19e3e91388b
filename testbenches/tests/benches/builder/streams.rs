//! Pipelines, state machines and stream parts, in one design.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rtl_gen::builder::*;
use sinopia_testbenches::bench::{Bench, Stalls};

#[derive(Clone, Copy, Bundle)]
struct Powers {
    number: Value,
    square: Value,
}

#[named]
fn cubes() -> Result<Unit> {
    Unit::build("cubes", || {
        let total = reg(uint(32)).reset_to(5);
        let patient = reg(BIT);
        patient.set(!patient);
        let cubes = stream_in::<u8>("numbers").pipeline(|number, pipe| {
            let powers = Powers { number, square: (number * number).register() };
            pipe.keep(powers.square.bit(0));
            let cube = (powers.square * powers.number).register();
            pipe.hold(cube.bit(1) & patient);
            total.set(total.wrapping_add(cube));
            cube.delay(2) + number
        });
        stream_out::<u32>("cubes", cubes.skid());
        output::<u32>("total", total);
    })
}

#[named]
fn sum_runs(numbers: Stream<Value>) -> Stream<Value> {
    let (sender, sums) = channel(uint(32));
    let total = reg(uint(32));
    let [adding, sending] = states();
    adding.during(|| {
        numbers.receive(|number| {
            when(number.lt(32), || sending.enter())
                .otherwise(|| total.set(total.wrapping_add(number)));
        });
    });
    sending.during(|| {
        sender.send(total, || {
            total.set(0);
            adding.enter();
        });
    });
    sums
}

type Part = fn(Stream<Value>) -> Stream<Value>;
type Expected = fn(&[u32]) -> Vec<u32>;

/// Each part's name, hardware and output, and whether it keeps the order and full speed.
const PARTS: &[(&str, Part, Expected, bool)] = &[
    ("register", |it| it.register(), <[u32]>::to_vec, true),
    ("buffer", |it| it.buffer(), <[u32]>::to_vec, true),
    ("mailbox", |it| it.mailbox(), <[u32]>::to_vec, false),
    ("fifo", |it| it.fifo(5), <[u32]>::to_vec, true),
    ("short_fifo", |it| it.fifo(2), <[u32]>::to_vec, true),
    ("block_fifo", |it| it.block_fifo(16), <[u32]>::to_vec, true),
    (
        "filter",
        |it| it.filter(|n| n.gt(99)),
        |it| it.iter().copied().filter(|&n| n > 99).collect(),
        true,
    ),
    (
        "fork_join",
        |it| {
            let [slow, fast] = it.fork();
            slow.pipeline(|n, _| n.delay(3)).join(fast.fifo(8)).map(|(a, b)| a * b)
        },
        |it| it.iter().map(|n| n * n).collect(),
        true,
    ),
    (
        "join_if",
        |it| {
            let [all, odd] = it.fork();
            let odd = odd.filter(|n| n.bit(0)).buffer();
            all.fifo(4).join_if(odd, |n| n.bit(0)).map(|(a, b)| a + b)
        },
        |it| it.iter().map(|n| n + n * (n & 1)).collect(),
        true,
    ),
    (
        "route_pick",
        |it| {
            let [items, order] = it.fork();
            let lanes = items.route::<4>(|n| n.low(2)).map(|lane| lane.fifo(2));
            let order = order.fifo(4);
            Stream::pick(order.payload.low(2), lanes).join(order).map(|(n, _)| n)
        },
        <[u32]>::to_vec,
        true,
    ),
    (
        "repeat",
        |it| it.repeat(|n| n.low(2)).map(|(n, turn)| concat([turn.last, turn.index, n])),
        |it| {
            let turns =
                |n: u32| (0..n & 3).map(move |at| n << 3 | at << 1 | u32::from(at + 1 == n & 3));
            it.iter().copied().flat_map(turns).collect()
        },
        false,
    ),
    (
        "sum_runs",
        sum_runs,
        |it| {
            let mut sums: Vec<_> = it.split(|&n| n < 32).map(|run| run.iter().sum()).collect();
            sums.pop();
            sums
        },
        false,
    ),
];

fn bench(stalls: Stalls) -> Bench {
    let unit = Unit::build("streams", || {
        for (name, part, ..) in PARTS {
            stream_out::<u32>(&format!("{name}_out"), part(stream_in::<u8>(&format!("{name}_in"))));
        }
        let inputs = |name: &str| [0, 1, 2].map(|at| stream_in::<u8>(&format!("{name}_{at}")));
        stream_out::<u8>("merged", Stream::merge(inputs("urgent")));
        stream_out::<[u8; 2]>("granted", Stream::arbitrate(inputs("fair")).map(Into::into));
        let inner = instance(cubes());
        inner.stream_in::<u8>("numbers", stream_in::<u8>("numbers"));
        stream_out::<u32>("cubes", inner.stream_out::<u32>("cubes"));
        output::<u32>("total", inner.output::<u32>("total"));
    });
    if stalls == Stalls::None { super::linted(unit, stalls) } else { Bench::new(unit, stalls) }
}

fn numbers(seed: u64) -> Vec<u32> {
    let mut random = SmallRng::seed_from_u64(seed);
    (0..1000).map(|_| random.gen_range(0..256)).collect()
}

fn feed(bench: &mut Bench, name: &str, numbers: &[u32]) {
    bench.feed::<u8>(name, numbers.iter().map(|&number| number as u8));
}

#[test]
fn parts_lose_and_reorder_nothing_under_stalls() {
    for seed in 0..3 {
        let (mut bench, numbers) = (bench(Stalls::Random(seed)), numbers(seed));
        PARTS.iter().for_each(|(name, ..)| feed(&mut bench, &format!("{name}_in"), &numbers));
        bench.settle();
        for (name, _, expected, _) in PARTS {
            assert_eq!(bench.take::<u32>(&format!("{name}_out")), expected(&numbers), "{name}");
        }
    }
}

#[test]
fn parts_pass_one_item_a_clock() {
    let (mut bench, numbers) = (bench(Stalls::None), numbers(7));
    for (name, _, expected, _) in PARTS.iter().filter(|part| part.3) {
        let start = bench.cycles();
        feed(&mut bench, &format!("{name}_in"), &numbers);
        bench.collect::<u32>(&format!("{name}_out"), expected(&numbers).len());
        assert!(bench.cycles() - start <= 1003, "{name} took {}", bench.cycles() - start);
    }
}

#[test]
fn a_pipeline_matches_delays_drops_items_and_assigns_once_for_each() {
    let (mut bench, numbers) = (bench(Stalls::Random(4)), numbers(4));
    feed(&mut bench, "numbers", &numbers);
    bench.settle();
    let odd = || numbers.iter().filter(|&number| number % 2 == 1);
    assert_eq!(bench.take::<u32>("cubes"), odd().map(|n| n.pow(3) + n).collect::<Vec<_>>());
    assert_eq!(bench.get::<u32>("total"), odd().map(|n| n.pow(3)).sum::<u32>() + 5);
}

#[test]
fn merging_keeps_each_input_in_order_and_goes_by_priority_or_turn() {
    for stalls in [Stalls::None, Stalls::Random(5)] {
        let mut bench = bench(stalls);
        let items = |input: u8| (0..80).map(move |at| input * 80 + at);
        for input in 0..3 {
            bench.feed::<u8>(&format!("urgent_{input}"), items(input));
            bench.feed::<u8>(&format!("fair_{input}"), items(input));
        }
        let mut merged = bench.collect::<u8>("merged", 240);
        let mut granted = bench.collect::<[u8; 2]>("granted", 240);
        if stalls == Stalls::None {
            assert!(merged.is_sorted());
            assert!(granted.windows(2).all(|pair| pair[1][0] == (pair[0][0] + 1) % 3));
        }
        merged.sort_by_key(|item| item / 80);
        granted.sort_by_key(|[input, _]| *input);
        assert!(merged.into_iter().eq(0..240));
        assert!(granted.into_iter().eq((0..240).map(|item| [item / 80, item])));
    }
}

#[test]
fn signals_carry_their_rust_names() {
    let verilog = cubes().unwrap().files().remove(0).1;
    for declaration in ["reg [15:0] powers_square;", "reg [23:0] cube_d2;", "reg patient;"] {
        assert!(verilog.contains(declaration), "no `{declaration}` in\n{verilog}");
    }
}
