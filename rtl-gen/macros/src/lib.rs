//! Macros that carry Rust names into the Verilog. Each only finds names, and hands them to a
//! declarative macro that `use builder::*` brings into scope.

use proc_macro::{Delimiter, Group, Ident, Punct, Spacing, Span, TokenStream, TokenTree};

/// Gives each signal that a `let` binds, anywhere in the item, the name of its binding.
#[proc_macro_attribute]
pub fn named(_: TokenStream, item: TokenStream) -> TokenStream {
    name_bindings(item)
}

/// Lets a struct of values be registered, selected, delayed and streamed as one.
#[proc_macro_derive(Bundle)]
pub fn bundle(item: TokenStream) -> TokenStream {
    let tokens: Vec<_> = item.into_iter().skip_while(|token| !is_word(token, "struct")).collect();
    match &tokens[..] {
        [_, name, TokenTree::Group(body)] if body.delimiter() == Delimiter::Brace => {
            let body: Vec<_> = body.stream().into_iter().collect();
            let members = (0..body.len()).filter(|&at| is_lone_colon(&body, at + 1));
            let members = members.map(|at| body[at].clone());
            call("bundle_members", [name.clone()].into_iter().chain(members).collect())
        }
        _ => {
            let why = proc_macro::Literal::string("a bundle has named members and no generics");
            call("compile_error", TokenTree::from(why).into())
        }
    }
}

fn name_bindings(stream: TokenStream) -> TokenStream {
    let tokens: Vec<_> = stream.into_iter().collect();
    let mut rewritten = TokenStream::new();
    let mut open_let = None;
    for (at, token) in tokens.iter().enumerate() {
        rewritten.extend([match token {
            TokenTree::Group(group) => {
                let mut inner = Group::new(group.delimiter(), name_bindings(group.stream()));
                inner.set_span(group.span());
                inner.into()
            }
            other => other.clone(),
        }]);
        if is_word(token, "let") && (at == 0 || ends_statement(&tokens[at - 1])) {
            open_let = Some(at + 1);
        } else if let Some(start) = open_let.take_if(|_| is_mark(token, ';')) {
            let names = bound_by(&tokens[start..at]);
            rewritten.extend(names.into_iter().map(|name| call("name_binding", name.into())));
        }
    }
    rewritten
}

/// The names that `let statement;` gives a value to.
fn bound_by(statement: &[TokenTree]) -> Vec<TokenTree> {
    let Some(equals) = statement.iter().position(|token| is_mark(token, '=')) else {
        return Vec::new();
    };
    // An empty container holds no signal, and the type of its elements is not yet known.
    let value: String = statement[equals + 1..].iter().map(ToString::to_string).collect();
    if value == "None" || ["Vec::", "vec![]", "[None"].iter().any(|it| value.starts_with(it)) {
        return Vec::new();
    }
    let end = (0..equals).find(|&at| is_lone_colon(statement, at)).unwrap_or(equals);
    pattern_names(&statement[..end])
}

fn pattern_names(pattern: &[TokenTree]) -> Vec<TokenTree> {
    let mut names = Vec::new();
    for (at, token) in pattern.iter().enumerate() {
        match token {
            TokenTree::Group(group) => {
                names.extend(pattern_names(&group.stream().into_iter().collect::<Vec<_>>()));
            }
            TokenTree::Ident(word) => {
                let word = word.to_string();
                let is_label = pattern.get(at + 1).is_some_and(|next| is_mark(next, ':'));
                let is_keyword = ["mut", "ref", "true", "false"].contains(&word.as_str());
                let is_type = pattern[..at].iter().filter(|token| is_mark(token, '<')).count()
                    > pattern[..at].iter().filter(|token| is_mark(token, '>')).count();
                if word.starts_with(char::is_lowercase) && !(is_label || is_keyword || is_type) {
                    names.push(token.clone());
                }
            }
            _ => {}
        }
    }
    names
}

/// `name!(arguments);`
fn call(name: &str, arguments: TokenStream) -> TokenStream {
    TokenStream::from_iter([
        TokenTree::from(Ident::new(name, Span::call_site())),
        Punct::new('!', Spacing::Alone).into(),
        Group::new(Delimiter::Parenthesis, arguments).into(),
        Punct::new(';', Spacing::Alone).into(),
    ])
}

fn ends_statement(token: &TokenTree) -> bool {
    is_mark(token, ';') || matches!(token, TokenTree::Group(_))
}

fn is_lone_colon(tokens: &[TokenTree], at: usize) -> bool {
    let colon = |at: usize| tokens.get(at).is_some_and(|token| is_mark(token, ':'));
    colon(at) && !colon(at + 1) && !colon(at.wrapping_sub(1))
}

fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(ident) if ident.to_string() == word)
}

fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}
