//! Reads `ROUTE`, and checks its ends (VRML97, 4.10.2).

use super::interface::Found;
use super::lexer::Token;
use super::parser::Parser;
use super::{Remark, Result, Route};

/// A route that waits for the end of its scope, because exporters put some before their nodes.
pub(super) struct WrittenRoute<'a> {
    line: usize,
    from: End<'a>,
    to: End<'a>,
}

struct End<'a> {
    name: &'a str,
    /// What had the name where the route stands. A later node may take it.
    node: Option<usize>,
    event: &'a str,
}

impl<'a> Parser<'a> {
    pub fn route(&mut self) -> Result<()> {
        let line = self.lexer.line();
        self.lexer.take()?;
        let from = self.route_end()?;
        self.lexer.expect(Token::Word("TO"))?;
        let to = self.route_end()?;
        self.scope.routes.push(WrittenRoute { line, from, to });
        Ok(())
    }

    /// Reads `node.event`, which may have space on either side of its full stop.
    fn route_end(&mut self) -> Result<End<'a>> {
        const WANTED: &str = "a node's name, a full stop and an event";
        let missing = self.lexer.unexpected(WANTED);
        let first = self.lexer.word(WANTED)?;
        let (name, mut event) = match self.lexer.peek() {
            Token::Word(second) if second.starts_with('.') => {
                (first, &self.lexer.word(WANTED)?[1..])
            }
            _ => first.rsplit_once('.').ok_or(missing)?,
        };
        if event.is_empty() {
            event = self.lexer.word(WANTED)?;
        }
        Ok(End { name, node: self.scope.nodes.get(name).copied(), event })
    }

    /// The route's nodes and members, unless it names an event that VRML97 lacks.
    pub fn resolve(&mut self, route: &WrittenRoute) -> Result<Option<Route>> {
        let WrittenRoute { line, ref from, ref to } = *route;
        let ends = (self.resolve_end(from, true, line)?, self.resolve_end(to, false, line)?);
        let (Some((source, sent)), Some((target, received))) = ends else { return Ok(None) };
        if let (Some(sent), Some(received)) = (sent, received)
            && sent.of != received.of
        {
            let [from, to] = [from, to].map(|end| format!("{}.{}", end.name, end.event));
            let text = format!("{from} sends {}, but {to} takes {}", sent.of, received.of);
            return Err(Remark { line, text });
        }
        let index = |found: Option<Found>| found.map(|found| found.index);
        Ok(Some(Route { from: (source, index(sent)), to: (target, index(received)) }))
    }

    fn resolve_end(
        &mut self,
        &End { name, node, event }: &End,
        sending: bool,
        line: usize,
    ) -> Result<Option<(usize, Option<Found>)>> {
        let Some(node) = node.or_else(|| self.scope.nodes.get(name).copied()) else {
            return Err(Remark { line, text: format!("ROUTE names {name}, which has no DEF") });
        };
        let class = &self.document.nodes[node].class;
        let Some(interface) = class.interface().filter(|_| !class.is_script()) else {
            return Ok(Some((node, None)));
        };
        if let Some(found) = interface.find_event(event, sending) {
            return Ok(Some((node, Some(found))));
        }
        let (kind, verb) = (&interface.name, if sending { "sends" } else { "takes" });
        self.skip(line, format!("{kind} {verb} no event {event}, so its ROUTE is left out"));
        Ok(None)
    }
}
