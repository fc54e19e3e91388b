//! Verdicts as JUnit XML, which CI servers and cluster schedulers read.

use std::io;
use std::path::Path;
use std::time::Duration;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use crate::failure::{Failure, Result};
use crate::output;

/// How a case ended.
pub enum Verdict {
    /// It passed, with this to say.
    Passed(String),
    /// It ran and found this wrong.
    Failed(String),
    /// It could not run, for this reason.
    Broken(String),
    /// It was not tried.
    Skipped,
}

pub struct Case {
    pub name: String,
    pub time: Duration,
    pub verdict: Verdict,
}

/// Adds the cases among `names` that were not reached. The first has the failure that ended the run.
pub fn finish(
    cases: &mut Vec<Case>,
    names: impl Iterator<Item = String>,
    failure: Option<&Failure>,
) {
    let mut failure = failure.map(|failure| Verdict::Broken(failure.line()));
    cases.extend(names.skip(cases.len()).map(|name| Case {
        name,
        time: Duration::ZERO,
        verdict: failure.take().unwrap_or(Verdict::Skipped),
    }));
}

/// Writes a file of one suite.
pub fn write(path: &Path, suite: &str, cases: &[Case]) -> Result {
    let count = |is: fn(&Verdict) -> bool| cases.iter().filter(|it| is(&it.verdict)).count();
    let summary = [
        ("name", legible(suite)),
        ("tests", cases.len().to_string()),
        ("failures", count(|it| matches!(it, Verdict::Failed(_))).to_string()),
        ("errors", count(|it| matches!(it, Verdict::Broken(_))).to_string()),
        ("skipped", count(|it| matches!(it, Verdict::Skipped)).to_string()),
        ("time", seconds(cases.iter().map(|case| case.time).sum())),
    ];
    let summary = summary.each_ref().map(|(key, value)| (*key, value.as_str()));
    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("testsuites").write_inner_content(|xml| {
        let element = xml.create_element("testsuite").with_attributes(summary);
        let content = |xml: &mut _| cases.iter().try_for_each(|case| write_case(xml, suite, case));
        element.write_inner_content(content).map(drop)
    })?;
    xml.get_mut().push(b'\n');
    output::write(path, xml.get_ref())
}

fn write_case(xml: &mut Writer<Vec<u8>>, suite: &str, case: &Case) -> io::Result<()> {
    let (name, class, time) = (legible(&case.name), legible(suite), seconds(case.time));
    let attributes = [("name", &*name), ("classname", &*class), ("time", &*time)];
    let content = |xml: &mut Writer<Vec<u8>>| {
        let (tag, text) = match &case.verdict {
            Verdict::Passed(text) => ("system-out", legible(text)),
            Verdict::Failed(text) => ("failure", legible(text)),
            Verdict::Broken(text) => ("error", legible(text)),
            Verdict::Skipped => return xml.create_element("skipped").write_empty().map(drop),
        };
        let message = (tag != "system-out").then_some(("message", &*text));
        let element = xml.create_element(tag).with_attributes(message);
        element.write_text_content(BytesText::new(&text)).map(drop)
    };
    xml.create_element("testcase")
        .with_attributes(attributes)
        .write_inner_content(content)
        .map(drop)
}

/// The text without the characters that XML has no way to write.
pub fn legible(text: &str) -> String {
    let is_barred =
        |it: char| it.is_control() && it != '\n' || matches!(it, '\u{fffe}' | '\u{ffff}');
    text.replace(is_barred, "\u{fffd}")
}

fn seconds(time: Duration) -> String {
    format!("{:.3}", time.as_secs_f64())
}
