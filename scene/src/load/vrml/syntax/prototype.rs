//! Reads `PROTO` and `EXTERNPROTO` (VRML97, 4.8 and 4.9).

use std::mem;
use std::sync::Arc;

use super::interface::{Access, Interface, Member};
use super::lexer::Token;
use super::parser::{Parser, Scope};
use super::value::{Type, Value};
use super::{Class, Definition, Prototype, Remark, Result, standard};

/// Before a standard node's name, the address of that node.
const STANDARD_URN: &str = "urn:web3d:vrml97:node:";

impl<'a> Parser<'a> {
    pub fn prototype(&mut self) -> Result<()> {
        let line = self.lexer.line();
        self.lexer.take()?;
        let name = self.lexer.word("a name after PROTO")?;
        let inner = Scope { owner: Some(name), ..Scope::default() };
        self.outer_scopes.push(mem::replace(&mut self.scope, inner));
        self.scope.interface = Some(self.interface(name, true)?);

        let since = self.lexer.line();
        self.lexer.expect(Token::Bracket('{'))?;
        let mut nodes = Vec::new();
        while !self.lexer.closes('{', since)? {
            nodes.extend(self.statement()?);
        }
        let body = self.finish_body(nodes)?;

        let outer = self.outer_scopes.pop().expect("pushed above");
        let interface = mem::replace(&mut self.scope, outer).interface.expect("set above");
        if self.outer_scopes.is_empty() {
            for name in ["", name] {
                self.document.exported.entry(name.into()).or_insert(self.document.prototypes.len());
            }
        }
        self.declare(name, interface, line, Definition::Here(body));
        Ok(())
    }

    pub fn external_prototype(&mut self) -> Result<()> {
        let line = self.lexer.line();
        self.lexer.take()?;
        let name = self.lexer.word("a name after EXTERNPROTO")?;
        let interface = self.interface(name, false)?;
        let Value::Strings(urls) = self.value(name, Type::STRINGS)? else {
            unreachable!("strings are read as strings")
        };
        match urls.iter().find_map(|url| standard::named(url.strip_prefix(STANDARD_URN)?)) {
            Some(standard) => _ = self.scope.prototypes.insert(name, Class::Standard(standard)),
            None => self.declare(name, interface, line, Definition::Elsewhere(urls)),
        }
        Ok(())
    }

    fn declare(
        &mut self,
        name: &'a str,
        interface: Interface,
        line: usize,
        definition: Definition,
    ) {
        let (index, interface) = (self.document.prototypes.len(), Arc::new(interface));
        self.scope.prototypes.insert(name, Class::Prototype(index, interface.clone()));
        self.document.prototypes.push(Prototype { interface, line, definition });
    }

    /// Reads the members of `name`, between their square brackets.
    pub fn interface(&mut self, name: &str, with_defaults: bool) -> Result<Interface> {
        let (mut interface, since) = (Interface::new(name), self.lexer.line());
        self.lexer.expect(Token::Bracket('['))?;
        while !self.lexer.closes('[', since)? {
            let line = self.lexer.line();
            let access = self.keyword("field, exposedField, eventIn or eventOut", Access::named)?;
            let (of, member) = self.type_and_name()?;
            if interface.index(member).is_some() {
                return Err(Remark { line, text: format!("{name} declares {member} twice") });
            }
            let has_default = with_defaults && access.holds_value();
            let default = has_default.then(|| self.value(member, of)).transpose()?;
            interface.add(Member { name: member.into(), access, of, default });
        }
        Ok(interface)
    }

    pub fn type_and_name(&mut self) -> Result<(Type, &'a str)> {
        let of = self.keyword("a field's type, such as SFFloat", Type::named)?;
        Ok((of, self.lexer.word("a field's name")?))
    }

    fn keyword<T>(&mut self, wanted: &str, named: fn(&str) -> Option<T>) -> Result<T> {
        let meaning = if let Token::Word(word) = self.lexer.peek() { named(word) } else { None };
        let meaning = meaning.ok_or_else(|| self.lexer.unexpected(wanted))?;
        self.lexer.take()?;
        Ok(meaning)
    }
}
