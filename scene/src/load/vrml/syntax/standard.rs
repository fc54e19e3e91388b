//! The 54 standard nodes. `standard.txt` declares them as prototypes are declared.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::lexer::Token;
use super::parser::Parser;
use super::{Interface, Result};
use crate::load::Limits;

static NODES: LazyLock<HashMap<&str, Interface>> =
    LazyLock::new(|| read(include_str!("standard.txt")).expect("the table is well formed"));

pub fn named(name: &str) -> Option<&'static Interface> {
    NODES.get(name)
}

fn read(table: &str) -> Result<HashMap<&str, Interface>> {
    let (mut parser, mut nodes) = (Parser::new(table, Limits::default())?, HashMap::new());
    while parser.lexer.peek() != Token::End {
        let name = parser.lexer.word("a node")?;
        nodes.insert(name, parser.interface(name, true)?);
    }
    Ok(nodes)
}

#[test]
fn the_table_has_every_node() {
    assert_eq!(NODES.len(), 54);
}
