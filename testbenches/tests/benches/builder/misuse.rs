//! Each misuse fails at elaboration, and names its signal and its line.

use rtl_gen::builder::*;

#[track_caller]
fn assert_fails(sentence: &str, describe: impl FnOnce()) {
    assert_fails_in(file!(), sentence, describe);
}

/// The error must point into `file`.
#[track_caller]
pub fn assert_fails_in(file: &str, sentence: &str, describe: impl FnOnce()) {
    let error = Unit::build("wrong", describe).unwrap_err();
    assert!(error.to_string().contains(sentence), "{error}");
    assert_eq!(error.location.file(), file, "{error}");
}

pub fn inverter() -> Result<Unit> {
    Unit::build("inverter", || output::<bool>("after", !input::<bool>("given")))
}

#[test]
#[named]
fn a_lossy_assignment() {
    assert_fails("`count` would lose digits from u9 to u8", || {
        let count = reg(uint(8));
        count.set(count + 1);
    });
    assert_fails("`half` would lose digits from u7.1 to u8", || {
        output::<u8>("half", input::<u8>("whole").scale(-1));
    });
    assert_fails("`count` would lose digits from s1 to u8", || {
        let count = reg(uint(8));
        count.set(-1);
    });
    assert_fails("a value made from `whole` would lose digits", || {
        (input::<u8>("whole") + 1).scale(-1).saturate(uint(4));
    });
}

#[test]
#[named]
fn an_undriven_signal() {
    assert_fails("`forgotten` is never driven", || {
        let forgotten = reg(BIT);
        output::<bool>("result", forgotten);
    });
    assert_fails("`sometimes` is not driven in every clock", || {
        let sometimes = wire(BIT);
        when(input::<bool>("now"), || sometimes.set(true));
    });
    assert_fails("`inverter_given` is never driven", || drop(instance(inverter())));
    assert_fails("`blank` is never driven", || {
        let blank = lut_ram(2, BIT);
        output::<bool>("result", blank.peek(lit(0)));
    });
}

#[test]
#[named]
fn a_signal_driven_twice() {
    assert_fails("`contested` is driven twice", || {
        let contested = wire(BIT);
        contested.set(true);
        contested.set(false);
    });
    assert_fails("`items_ready` is driven twice", || {
        let items = stream_in::<u8>("items");
        items.accept();
        stream_out::<u8>("copies", items);
    });
    assert_fails("`given` is set, but is not a whole register", || {
        input::<bool>("given").set(true)
    });
}

#[test]
#[named]
fn a_combinational_loop() {
    assert_fails("`hen` is in a combinational loop: hen needs egg", || {
        let hen = wire(BIT);
        let egg = !hen;
        hen.set(egg);
        output::<bool>("first", hen);
    });
    assert_fails("loop: inverter_given needs inverter_after", || {
        let ring = instance(inverter());
        ring.input::<bool>("given", ring.output::<bool>("after"));
    });
    let registered = Unit::build("blinker", || {
        let ring = instance(inverter());
        ring.input::<bool>("given", ring.output::<bool>("after").register());
    });
    crate::lint::assert_clean(&registered.unwrap());
}

#[test]
#[named]
fn a_reserved_word() {
    assert_fails("`table` is a reserved word", || output::<bool>("table", lit(true)));
    assert_fails("`two words` is a reserved word or not an identifier", || {
        reg(BIT).named("two words");
    });
    assert_fails("`clock` names two ports", || output::<bool>("clock", lit(true)));
    let renamed = Unit::build("renamed", || {
        let edge = input::<bool>("level").register();
        output::<bool>("result", edge);
    });
    crate::lint::assert_clean(&renamed.unwrap());
}

#[test]
#[named]
fn an_unconsumed_stream() {
    assert_fails("`spare_ready` belongs to a stream that nothing consumes", || {
        let [used, spare] = stream_in::<u8>("items").fork();
        stream_out::<u8>("copies", used);
    });
}

#[test]
#[named]
fn values_that_must_not_meet() {
    assert_fails("`first_data` meets a value of another pipeline", || {
        let [first, second] = ["first", "second"].map(|it| Pipeline::start(stream_in::<u8>(it)).0);
        output::<u16>("total", (first + second).now());
    });
    assert_fails("`items_data` is still in a pipeline", || {
        output::<u8>("leak", Pipeline::start(stream_in::<u8>("items")).0);
    });
    assert_fails("a value of another unit", || {
        let outer = input::<bool>("outer");
        instance(Unit::build("inner", || output::<bool>("result", outer)));
    });
    assert_fails("`number` has 8 bits, so is no flag", || {
        when(input::<u8>("number"), || ());
    });
    assert_fails("`after` is not such a port of `inverter`", || {
        instance(inverter()).output::<u8>("after");
    });
    assert_fails("`sinopia_inverter` names two different units", || {
        instance(inverter()).input::<bool>("given", lit(true));
        instance(Unit::build("inverter", || ()));
    });
}
