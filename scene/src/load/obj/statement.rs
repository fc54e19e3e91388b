//! The syntax that OBJ and MTL share: a keyword and its words on each line.

use std::borrow::Cow;
use std::path::Path;

use crate::load::{Error, Result};

/// A statement's fault. [`each`] adds the file and the line.
pub(super) type Checked<T = ()> = std::result::Result<T, String>;

pub(super) struct Statement<'a> {
    pub line: usize,
    pub keyword: &'a str,
    /// All that follows, for a name, which may hold spaces and `#`.
    pub rest: &'a str,
}

/// Gives each statement to `take`. A backslash at the end of a line joins the next one on.
pub(super) fn each(
    path: &Path,
    text: &str,
    mut take: impl FnMut(Statement) -> Checked,
) -> Result<()> {
    let mut lines = (1..).zip(text.lines());
    while let Some((line, first)) = lines.next() {
        // Files that were joined have byte-order marks within, and DOS ended text with a control-Z.
        let mut whole = Cow::from(first.trim_matches(['\u{feff}', '\u{1a}', '\0']).trim());
        if whole.is_empty() || whole.starts_with('#') {
            continue;
        }
        while whole.ends_with('\\') {
            let joined = whole.to_mut();
            joined.pop();
            joined.extend([" ", lines.next().map_or("", |(_, next)| next.trim_end())]);
        }
        let (keyword, rest) = whole.split_once(char::is_whitespace).unwrap_or((&whole, ""));
        let taken = take(Statement { line, keyword, rest: rest.trim() });
        taken.map_err(|cause| Error::new(path, Some(line), cause))?;
    }
    Ok(())
}

/// A word as a message shows it: short, and without control characters.
pub(super) fn quoted(word: &str) -> String {
    const SHOWN: usize = 40;
    format!("{:?}", word.chars().take(SHOWN).collect::<String>())
}

pub(super) fn number(word: &str) -> Checked<f64> {
    word.parse().ok().filter(|it: &f64| it.is_finite()).ok_or_else(|| {
        let is_decimal_comma = word.replacen(',', ".", 1).parse::<f64>().is_ok_and(f64::is_finite);
        let cure = if is_decimal_comma { "; write it with a decimal point" } else { "" };
        format!("{} is not a number{cure}", quoted(word))
    })
}

impl<'a> Statement<'a> {
    /// The words before any comment.
    pub fn words(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.rest.split('#').next().unwrap_or_default().split_whitespace()
    }

    /// The name that it gives, without a comment after it or quotation marks around it.
    pub fn name(&self) -> &'a str {
        let comment = self.rest.find(" # ").or_else(|| self.rest.find("\t#"));
        self.rest[..comment.unwrap_or(self.rest.len())].trim_end().trim_matches('"')
    }

    /// Up to `N` numbers and their count, which is at least `least`. The others are 0.
    pub fn numbers<const N: usize>(&self, least: usize) -> Checked<([f64; N], usize)> {
        let (mut numbers, mut count) = ([0.0; N], 0);
        for (slot, word) in numbers.iter_mut().zip(self.words()) {
            (*slot, count) = (number(word)?, count + 1);
        }
        match count >= least {
            true => Ok((numbers, count)),
            false => {
                Err(format!("{} has {count} of the {least} numbers that it needs", self.keyword))
            }
        }
    }
}
