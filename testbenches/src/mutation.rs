//! Small, random faults in the emitted Verilog, which show what the checks can catch.

use std::fmt;
use std::ops::Range;

use isa::field::Format;
use rand::SeedableRng;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rtl_gen::builder::{Direction, Port};

use crate::verilator::Design;

/// The input of a [combined](combine) design that chooses its mutation, counting from 1.
pub(crate) const SELECTOR: &str = "mutant";
const SELECTOR_FORMAT: Format = Format::unsigned(16, 0);
/// The most mutations that one design can choose among.
pub const MOST: usize = (1 << SELECTOR_FORMAT.bits) - 1;

/// Each operator, and what it becomes.
const OPERATORS: [(&str, &str); 13] = [
    (" & ", " | "),
    (" | ", " & "),
    (" ^ ", " | "),
    (" + ", " - "),
    (" - ", " + "),
    (" * ", " + "),
    (" == ", " != "),
    (" < ", " >= "),
    (" << ", " >> "),
    (" >> ", " << "),
    (" >>> ", " >> "),
    (" ? ", " == 1'b0 ? "),
    ("~", ""),
];

/// One changed operator, condition or constant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mutation {
    file: String,
    /// Counts from 0.
    line: usize,
    /// The line as it was, and the bytes of it that change.
    text: String,
    old: Range<usize>,
    new: String,
}

/// The unit whose Verilog a file is.
pub fn unit_of(file: &str) -> &str {
    let module = file.trim_end_matches(".v");
    module.strip_prefix("sinopia_").unwrap_or(module)
}

/// The bytes of a line that are the value of an assignment.
fn value_of(line: &str) -> Option<Range<usize>> {
    let statement = line.trim_start();
    let sign = if statement.starts_with("wire ") || statement.starts_with("assign ") {
        " = "
    } else {
        " <= "
    };
    Some(line.find(sign)? + sign.len()..line.find(';')?)
}

/// Every change that can be made to a value: each operator's, and each constant's lowest bit. The
/// zeros that only widen an operand are no constants.
fn changes(line: &str, value: Range<usize>) -> Vec<(Range<usize>, String)> {
    let places = |pattern: &'static str| {
        line[value.clone()].match_indices(pattern).map(|it| value.start + it.0)
    };
    let operators = OPERATORS
        .iter()
        .flat_map(|&(old, new)| places(old).map(move |at| (at..at + old.len(), new.into())));
    let constants = places("'").filter_map(|at| {
        let digits = line[at + 2..].split(|it: char| !it.is_ascii_hexdigit()).next()?;
        let is_padding = digits == "0"
            && line[..at].trim_end_matches(|it: char| it.is_ascii_digit()).ends_with('{');
        let (end, lowest) = (at + 2 + digits.len(), digits.chars().last()?.to_digit(16)?);
        (!is_padding).then(|| (end - 1..end, format!("{:x}", lowest ^ 1)))
    });
    operators.chain(constants).collect()
}

impl Mutation {
    /// Every mutation of these files, apart from those of tables and of the simulation's own checks.
    pub fn all(files: &[(String, String)]) -> Vec<Self> {
        let mut all = Vec::new();
        for (file, text) in files {
            let mut is_simulated = false;
            for (line, text) in text.lines().enumerate() {
                is_simulated = text.contains("`ifndef") || is_simulated && !text.contains("`endif");
                let changes = value_of(text).filter(|_| !is_simulated).map(|it| changes(text, it));
                let mutation =
                    |(old, new)| Self { file: file.clone(), line, text: text.into(), old, new };
                all.extend(changes.into_iter().flatten().map(mutation));
            }
        }
        all
    }

    /// So many different ones, each as likely as any other.
    pub fn random(files: &[(String, String)], seed: u64, count: usize) -> Vec<Self> {
        let mut all = Self::all(files);
        all.shuffle(&mut SmallRng::seed_from_u64(seed));
        all.truncate(count.min(MOST));
        all
    }

    /// The unit that it is in.
    pub fn unit(&self) -> &str {
        unit_of(&self.file)
    }

    /// The signal whose value it changes.
    pub fn signal(&self) -> &str {
        let target = &self.text[..value_of(&self.text).map_or(0, |it| it.start)];
        target.split_whitespace().nth_back(1).unwrap_or_default()
    }

    /// Its line as it becomes.
    pub fn mutated_line(&self) -> String {
        let mut line = self.text.clone();
        line.replace_range(self.old.clone(), &self.new);
        line
    }

    /// Makes it in the files that it was found in.
    pub fn apply(&self, files: &mut [(String, String)]) {
        self.edit(files, |line| *line = self.mutated_line());
    }

    fn edit(&self, files: &mut [(String, String)], edit: impl FnOnce(&mut String)) {
        if let Some((_, text)) = files.iter_mut().find(|(name, _)| *name == self.file) {
            let mut lines: Vec<String> = text.lines().map(Into::into).collect();
            edit(&mut lines[self.line]);
            *text = lines.join("\n") + "\n";
        }
    }
}

/// Its place, and its change.
impl fmt::Display for Mutation {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        let (old, new) = (self.text[self.old.clone()].trim(), self.new.trim());
        write!(
            to,
            "{}:{}:{} in {}: ",
            self.file,
            self.line + 1,
            self.old.start + 1,
            self.signal()
        )?;
        match old {
            "?" => write!(to, "condition inverted"),
            "~" => write!(to, "~ dropped"),
            _ => write!(to, "{old} becomes {new}"),
        }
    }
}

/// A design that has all the mutations, of which its [`SELECTOR`] chooses one. Compiling takes far
/// longer than catching one does.
pub(crate) fn combine(mut design: Design, mutations: &[Mutation]) -> Design {
    for (mutation, number) in mutations.iter().zip(1..) {
        let mutated = mutation.mutated_line();
        mutation.edit(&mut design.files, |line| {
            if let Some((old, new)) = value_of(line).zip(value_of(&mutated)) {
                let (top, bits) = (&design.top, SELECTOR_FORMAT.bits);
                let either = format!(
                    "{top}.{SELECTOR} == {bits}'d{number} ? ({}) : ({})",
                    &mutated[new],
                    &line[old.clone()]
                );
                line.replace_range(old, &either);
            }
        });
    }
    let header = format!("module {} (", design.top);
    let port = format!("{header} input wire [{}:0] {SELECTOR},", SELECTOR_FORMAT.bits - 1);
    design.files.iter_mut().for_each(|(_, text)| *text = text.replace(&header, &port));
    design.ports.push(Port {
        name: SELECTOR.into(),
        direction: Direction::In,
        format: SELECTOR_FORMAT,
    });
    design
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operators_conditions_and_constants_change_and_nothing_else() {
        let text = "wire [4:0] a = {1'b0, b} + 5'h1e; // c + d\n\
                    if (e & f) g[h] <= i ? ~j : k;\nrom[0] = 4'h3;\n`ifndef SYNTHESIS\nl <= ~m;\n`endif";
        let all = Mutation::all(&[("sinopia_fog.v".into(), text.into())]);
        assert_eq!(
            all.iter().map(Mutation::mutated_line).collect::<Vec<_>>(),
            [
                "wire [4:0] a = {1'b0, b} - 5'h1e; // c + d",
                "wire [4:0] a = {1'b0, b} + 5'h1f; // c + d",
                "if (e & f) g[h] <= i == 1'b0 ? ~j : k;",
                "if (e & f) g[h] <= i ? j : k;",
            ]
        );
        assert_eq!(
            (all[0].unit(), &*all[0].to_string()),
            ("fog", "sinopia_fog.v:1:25 in a: + becomes -")
        );
    }
}
