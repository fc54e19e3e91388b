//! Reads statements and nodes (VRML97, 4.3 and annex A). Prototypes and routes have their own files.

use std::collections::{HashMap, HashSet};

use super::interface::{Access, Found, Interface};
use super::lexer::{Lexer, Token};
use super::route::WrittenRoute;
use super::value::{Element, Type, Value, boolean, integer, number};
use super::{Body, Class, Document, Field, Given, Link, Node, Remark, Result, standard};
use crate::load::Limits;

/// Reads a file's text, whose lines end in LF. Its header is a comment like any other.
pub fn parse(text: &str, limits: Limits) -> Result<Document> {
    let mut parser = Parser::new(text, limits)?;
    let mut nodes = Vec::new();
    while parser.lexer.peek() != Token::End {
        nodes.extend(parser.statement()?);
    }
    parser.document.body = parser.finish_body(nodes)?;
    Ok(parser.document)
}

/// The names of a file, or of one prototype (4.4.6).
#[derive(Default)]
pub(super) struct Scope<'a> {
    /// The name of the prototype.
    pub owner: Option<&'a str>,
    /// What `IS` can name. The prototype's defaults are read before it is set.
    pub interface: Option<Interface>,
    pub nodes: HashMap<&'a str, usize>,
    pub prototypes: HashMap<&'a str, Class>,
    pub routes: Vec<WrittenRoute<'a>>,
}

pub(super) struct Parser<'a> {
    pub lexer: Lexer<'a>,
    pub document: Document,
    pub scope: Scope<'a>,
    /// The scopes around `scope`, from the file's inwards.
    pub outer_scopes: Vec<Scope<'a>>,
    limits: Limits,
    depth: u64,
    skipped: HashSet<String>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, limits: Limits) -> Result<Self> {
        Ok(Self {
            lexer: Lexer::new(text)?,
            document: Document::default(),
            scope: Scope::default(),
            outer_scopes: Vec::new(),
            limits,
            depth: 0,
            skipped: HashSet::new(),
        })
    }

    /// Reads a statement, and gives its node if it is one.
    pub fn statement(&mut self) -> Result<Option<usize>> {
        if self.declaration()? { Ok(None) } else { self.node() }
    }

    /// Reads a prototype or a route, if one is next.
    fn declaration(&mut self) -> Result<bool> {
        match self.lexer.peek() {
            Token::Word("PROTO") => self.nested(Self::prototype)?,
            Token::Word("EXTERNPROTO") => self.external_prototype()?,
            Token::Word("ROUTE") => self.route()?,
            Token::Word("EXPORT") => self.export()?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Passes over X3D's `EXPORT`, which some browsers take in VRML97 and which draws nothing.
    fn export(&mut self) -> Result<()> {
        self.lexer.take()?;
        self.lexer.word("a name after EXPORT")?;
        if self.lexer.accept(Token::Word("AS"))? {
            self.lexer.word("a name after AS")?;
        }
        Ok(())
    }

    /// Ends the scope, whose statements gave `nodes`.
    pub fn finish_body(&mut self, nodes: Vec<usize>) -> Result<Body> {
        let written = std::mem::take(&mut self.scope.routes);
        let routes = written.iter().filter_map(|route| self.resolve(route).transpose());
        Ok(Body { nodes, routes: routes.collect::<Result<_>>()? })
    }

    /// Notes what is passed over, the first time.
    pub fn skip(&mut self, line: usize, text: String) {
        if self.skipped.insert(text.clone()) {
            self.document.skipped.push(Remark { line, text });
        }
    }

    /// Every recursion of the parser passes through here.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        self.limits.allow_depth(self.depth).map_err(|text| self.lexer.remark(text))?;
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn node(&mut self) -> Result<Option<usize>> {
        let line = self.lexer.line();
        if self.lexer.accept(Token::Word("NULL"))? {
            return Ok(None);
        }
        if self.lexer.accept(Token::Word("USE"))? {
            let name = self.lexer.word("a name after USE")?;
            let text = || format!("USE {name} has no DEF {name} before it");
            return self.named(name).map(Some).ok_or_else(|| Remark { line, text: text() });
        }
        let (node, kind) = self.node_head()?;
        self.nested(|parser| parser.node_body(node, kind))?;
        Ok(Some(node))
    }

    /// The node that `USE` means. A prototype's defaults may also use the file's nodes.
    fn named(&self, name: &str) -> Option<usize> {
        let file = self.outer_scopes.first().filter(|_| self.scope.interface.is_none());
        self.scope.nodes.get(name).or_else(|| file?.nodes.get(name)).copied()
    }

    /// Reads as far as a node's brace. The node has its name from there on, for its routes' sake.
    fn node_head(&mut self) -> Result<(usize, &'a str)> {
        let (line, node) = (self.lexer.line(), self.document.nodes.len());
        self.limits.allow_nodes(node as u64 + 1).map_err(|text| self.lexer.remark(text))?;
        let mut name = None;
        if self.lexer.accept(Token::Word("DEF"))? {
            let word = self.lexer.word("a name after DEF")?;
            self.scope.nodes.insert(word, node);
            name = Some(word.into());
        }
        let kind = self.name("a node")?;
        if self.lexer.peek() != Token::Bracket('{') {
            return Err(self.lexer.unexpected(format_args!("`{{` after {}", Token::Word(kind))));
        }
        let class = self.class(kind, line)?;
        self.document.nodes.push(Node { class, name, line, fields: Vec::new(), links: Vec::new() });
        Ok((node, kind))
    }

    /// Takes a word that is not a stray value.
    fn name(&mut self, wanted: &str) -> Result<&'a str> {
        if is_literal(self.lexer.peek()) {
            return Err(self.lexer.unexpected(wanted));
        }
        self.lexer.word(wanted)
    }

    fn class(&mut self, kind: &str, line: usize) -> Result<Class> {
        let scopes = || std::iter::once(&self.scope).chain(self.outer_scopes.iter().rev());
        if let Some(class) = scopes().find_map(|scope| scope.prototypes.get(kind)) {
            return Ok(class.clone());
        }
        if let Some(interface) = standard::named(kind) {
            return Ok(Class::Standard(interface));
        }
        if scopes().any(|scope| scope.owner == Some(kind)) {
            return Err(Remark { line, text: format!("PROTO {kind} is made of itself") });
        }
        self.skip(line, format!("{kind} is not a VRML97 node, and is left out"));
        Ok(Class::Unknown)
    }

    fn node_body(&mut self, node: usize, kind: &str) -> Result<()> {
        let (class, since) = (self.document.nodes[node].class.clone(), self.lexer.line());
        self.lexer.take()?;
        let Some(interface) = class.interface() else { return self.skip_block('{', since) };
        while !self.lexer.closes('{', since)? {
            if self.declaration()? {
                continue;
            }
            let line = self.lexer.line();
            let name = self.name(&format!("a field of {kind} or `}}`"))?;
            match (interface.find(name), Access::named(name)) {
                (Some(member), _) => self.field(node, name, member)?,
                (None, Some(access)) if class.is_script() => self.script_member(access)?,
                (None, _) => self.unknown_field(kind, name, line)?,
            }
        }
        // Where a field is given twice, the last counts.
        let fields = &mut self.document.nodes[node].fields;
        fields.reverse();
        fields.sort_by_key(|field| field.member);
        fields.dedup_by_key(|field| field.member);
        fields.shrink_to_fit();
        Ok(())
    }

    fn field(&mut self, node: usize, name: &str, member: Found) -> Result<()> {
        if self.lexer.peek() == Token::Word("IS") {
            return self.link(node, name, member);
        }
        if !member.access.holds_value() {
            return Err(self.lexer.remark(format!("{name} is an event, and takes no value")));
        }
        let (line, given) = (self.lexer.line(), Given::Value(self.value(name, member.of)?));
        self.document.nodes[node].fields.push(Field { member: member.index, line, given });
        Ok(())
    }

    /// Reads the `IS` after a member's name (4.8.3).
    fn link(&mut self, node: usize, name: &str, inner: Found) -> Result<()> {
        let outer = self.outer_member(name, inner.of)?;
        let node = &mut self.document.nodes[node];
        if inner.access.holds_value() && outer.access.holds_value() {
            node.fields.push(Field {
                member: inner.index,
                line: node.line,
                given: Given::Is(outer.index),
            });
        }
        node.links.push(Link {
            inner: inner.index,
            outer: outer.index,
            inward: inner.access.receives() && outer.access.receives(),
            outward: inner.access.sends() && outer.access.sends(),
        });
        Ok(())
    }

    /// Reads `IS` and the prototype's member that follows, which `name` of type `of` is tied to.
    fn outer_member(&mut self, name: &str, of: Type) -> Result<Found> {
        let line = self.lexer.line();
        self.lexer.take()?;
        let outer = self.lexer.word("a name after IS")?;
        let text = match self.scope.interface.as_ref().map(|it| (&it.name, it.find(outer))) {
            Some((_, Some(found))) if found.of == of => return Ok(found),
            Some((_, Some(found))) => format!("{name} is {of}, but {outer} is {}", found.of),
            Some((prototype, None)) => format!("PROTO {prototype} declares no {outer}"),
            None => "IS stands outside the body of a PROTO".into(),
        };
        Err(Remark { line, text })
    }

    fn script_member(&mut self, access: Access) -> Result<()> {
        let (of, name) = self.type_and_name()?;
        if self.lexer.peek() == Token::Word("IS") {
            self.outer_member(name, of)?;
        } else if access.holds_value() {
            self.value(name, of)?;
        }
        Ok(())
    }

    pub fn value(&mut self, field: &str, of: Type) -> Result<Value> {
        if of.element != Element::Node {
            return of.read(&mut self.lexer, field);
        }
        let since = self.lexer.line();
        if !(of.many && self.lexer.accept(Token::Bracket('['))?) {
            return Ok(Value::Nodes(self.node()?.into_iter().collect()));
        }
        let mut nodes = Vec::new();
        while !self.lexer.closes('[', since)? {
            nodes.extend(self.statement()?);
        }
        Ok(Value::Nodes(nodes))
    }

    /// Passes over a field that some browser has added, whose value shows its own extent.
    fn unknown_field(&mut self, kind: &str, name: &str, line: usize) -> Result<()> {
        let since = self.lexer.line();
        match self.lexer.peek() {
            Token::Bracket('[') => {
                self.lexer.take()?;
                self.nested(|parser| parser.skip_block('[', since))?;
            }
            Token::Word("IS") => {
                self.lexer.take()?;
                self.lexer.word("a name after IS")?;
            }
            token if is_literal(token) => {
                while is_literal(self.lexer.peek()) {
                    self.lexer.take()?;
                }
            }
            Token::Word("DEF" | "USE" | "NULL") if name != "DEF" => _ = self.node()?,
            Token::Word(_) if self.lexer.peek_second()? == Token::Bracket('{') => {
                self.node()?;
            }
            _ => {
                let text =
                    format!("expected a field of {kind} or `}}`, found {}", Token::Word(name));
                return Err(Remark { line, text });
            }
        }
        self.skip(line, format!("{kind} has no field {name}, which is left out"));
        Ok(())
    }

    /// Passes over what is left of an unknown block. What it names may be used later, so is read.
    fn skip_block(&mut self, opening: char, since: usize) -> Result<()> {
        while !self.lexer.closes(opening, since)? {
            let line = self.lexer.line();
            match self.lexer.peek() {
                Token::Word("DEF" | "PROTO" | "EXTERNPROTO" | "ROUTE") => _ = self.statement()?,
                Token::Bracket(inner @ ('{' | '[')) => {
                    self.lexer.take()?;
                    self.nested(|parser| parser.skip_block(inner, line))?;
                }
                Token::Bracket(_) => {
                    let wanted = format_args!("the end of the `{opening}` of line {since}");
                    return Err(self.lexer.unexpected(wanted));
                }
                _ => _ = self.lexer.take()?,
            }
        }
        Ok(())
    }
}

fn is_literal(token: Token) -> bool {
    matches!(token, Token::Quoted(_))
        || boolean(token).is_some()
        || number(token).is_some()
        || integer(token).is_some()
}
