//! The core elaborates for configurations other than the presets.

use isa::Config;
use sinopia_rtl_gen::top;

#[test]
fn full_takes_any_one_parameter_at_either_end_of_its_range() {
    let mut failures = Vec::new();
    for parameter in Config::PARAMETERS {
        let ends = [parameter.allowed[0], parameter.allowed[parameter.allowed.len() - 1]];
        for value in ends.into_iter().filter(|&it| it != (parameter.get)(&Config::FULL)) {
            let mut config = Config::FULL;
            (parameter.set)(&mut config, value);
            let error = top::unit(&config).err();
            failures.extend(error.map(|it| format!("{} = {value}: {it}", parameter.name)));
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}
