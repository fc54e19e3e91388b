//! Splits a file's text into words, strings and brackets (VRML97, 4.3.1).
//!
//! A word is whatever lies between separators. The parser knows whether it wants a number or a name
//! there, so the names that exporters write against the rules, such as `1st` or `Cube.001`, are read.

use std::fmt;

use super::{Remark, Result};
use crate::load::Limits;

/// The most bytes in a name or a number. Each instance of a prototype copies its names.
pub const MAX_WORD: usize = 1024;

/// One unit of the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Word(&'a str),
    /// What stands between quotes, with its escapes still in it.
    Quoted(&'a str),
    /// A brace or a square bracket.
    Bracket(char),
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        /// As much of a word as a message repeats.
        const SHOWN: usize = 40;
        match self {
            Self::Word(word) => write!(out, "`{word:.SHOWN$}`"),
            Self::Quoted(_) => write!(out, "a string"),
            Self::Bracket(bracket) => write!(out, "`{bracket}`"),
            Self::End => write!(out, "the end of the file"),
        }
    }
}

/// A place in the text, and the token that stands there.
#[derive(Clone)]
pub struct Lexer<'a> {
    /// What follows `token`.
    rest: &'a str,
    /// The line on which `rest` starts.
    rest_line: usize,
    token: Token<'a>,
    line: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Result<Self> {
        let mut lexer = Self { rest: text, rest_line: 1, token: Token::End, line: 1 };
        lexer.take()?;
        Ok(lexer)
    }

    /// The next token, which stays the next.
    pub fn peek(&self) -> Token<'a> {
        self.token
    }

    /// The token after the next.
    pub fn peek_second(&self) -> Result<Token<'a>> {
        let mut ahead = self.clone();
        ahead.take()?;
        Ok(ahead.token)
    }

    /// The line of the next token, or at the end that of the last.
    pub fn line(&self) -> usize {
        self.line
    }

    /// Moves past the next token.
    pub fn take(&mut self) -> Result<Token<'a>> {
        self.skip_separators();
        if !self.rest.is_empty() {
            self.line = self.rest_line;
        }
        let following = match self.rest.as_bytes().first() {
            None => Token::End,
            Some(b'"') => self.quoted()?,
            Some(&bracket @ (b'{' | b'}' | b'[' | b']')) => {
                self.split(1);
                Token::Bracket(bracket.into())
            }
            Some(_) => Token::Word(self.split(self.word_length()?)),
        };
        Ok(std::mem::replace(&mut self.token, following))
    }

    /// Moves past the next token if it is `token`.
    pub fn accept(&mut self, token: Token) -> Result<bool> {
        let found = self.token == token;
        if found {
            self.take()?;
        }
        Ok(found)
    }

    /// Moves past the next token, which must be `token`.
    pub fn expect(&mut self, token: Token) -> Result<()> {
        if self.accept(token)? { Ok(()) } else { Err(self.unexpected(token)) }
    }

    /// Takes a word, which a message would call `wanted`.
    pub fn word(&mut self, wanted: &str) -> Result<&'a str> {
        let Token::Word(word) = self.token else { return Err(self.unexpected(wanted)) };
        self.take()?;
        Ok(word)
    }

    /// Moves past the bracket that closes the `opening` one of line `since`, if it is next.
    pub fn closes(&mut self, opening: char, since: usize) -> Result<bool> {
        if self.token == Token::End {
            return Err(
                self.remark(format!("the file ends inside the `{opening}` of line {since}"))
            );
        }
        self.accept(Token::Bracket(if opening == '{' { '}' } else { ']' }))
    }

    /// Says that the next token is not what is `wanted`.
    pub fn unexpected(&self, wanted: impl fmt::Display) -> Remark {
        self.remark(format!("expected {wanted}, found {}", self.token))
    }

    /// Says something of the next token's line.
    pub fn remark(&self, text: String) -> Remark {
        Remark { line: self.line, text }
    }

    fn split(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    /// Moves past `length` bytes that may hold the ends of lines.
    fn split_lines(&mut self, length: usize) -> &'a str {
        let taken = self.split(length);
        self.rest_line += taken.bytes().filter(|&byte| byte == b'\n').count();
        taken
    }

    fn skip_separators(&mut self) {
        loop {
            self.split_lines(self.rest.find(|c| !separates(c)).unwrap_or(self.rest.len()));
            if !self.rest.starts_with('#') {
                return;
            }
            self.split(self.rest.find('\n').unwrap_or(self.rest.len()));
        }
    }

    fn word_length(&self) -> Result<usize> {
        let ends = |c| separates(c) || matches!(c, '{' | '}' | '[' | ']' | '"' | '#');
        let length = self.rest.find(ends).unwrap_or(self.rest.len());
        Limits::allow(length as u64, MAX_WORD as u64, "bytes in a word")
            .map_err(|it| self.remark(it))?;
        Ok(length)
    }

    fn quoted(&mut self) -> Result<Token<'a>> {
        let mut bytes = self.rest.bytes().enumerate().skip(1);
        while let Some((at, byte)) = bytes.next() {
            match byte {
                b'"' => return Ok(Token::Quoted(&self.split_lines(at + 1)[1..at])),
                b'\\' => _ = bytes.next(),
                _ => {}
            }
        }
        Err(self.remark("this string has no closing quote".into()))
    }
}

/// Commas count as space. So do control characters, such as the one with which DOS ends a file, the
/// spaces of word processors, and the byte-order marks inside files that were joined.
fn separates(c: char) -> bool {
    c <= ' ' || c == ',' || (!c.is_ascii() && (c.is_whitespace() || c == '\u{feff}'))
}

/// A string's value. A backslash that escapes nothing stays, as in a Windows path.
pub fn unescape(quoted: &str) -> String {
    let mut text = String::with_capacity(quoted.len());
    let mut chars = quoted.chars().peekable();
    while let Some(c) = chars.next() {
        text.push(chars.next_if(|next| c == '\\' && matches!(next, '"' | '\\')).unwrap_or(c));
    }
    text
}
