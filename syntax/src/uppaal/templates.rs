//! The grammar of templates in the text format, and of the labels that both formats have.

use super::P;
use super::UppaalKind::{self, *};
use super::declarations::{self, at_word, binding, expected_keyword, name, new_name, skip_unknown};
use super::expressions::{postfixed, value, values};

const CLAUSE_WORDS: [&str; 6] = ["state", "branchpoint", "commit", "urgent", "init", "trans"];
const LABEL_WORDS: [&str; 5] = ["select", "guard", "sync", "assign", "probability"];

/// Its keyword may be misspelt or missing, and so may its whole head.
pub(super) fn starts_template(p: &P<'_>) -> bool {
    let is_misspelt = p.peek() == [Identifier, Identifier] && crate::nearest(p.current_text(), ["process"]).is_some();
    p.at(Process) || is_misspelt && p.peek::<3>()[2] != Semicolon || p.peek() == [State, Identifier]
}

fn starts_clause(p: &P<'_>) -> bool {
    matches!(p.peek(), [State | Init | Commit | Urgent | Trans, Identifier])
        || at_word(p, "branchpoint") && p.peek() == [Identifier, Identifier]
}

fn starts_edge(p: &P<'_>) -> bool {
    matches!(p.peek(), [Identifier, Arrow, _] | [Arrow, Identifier, OpenBrace])
}

fn is_past_template(p: &P<'_>) -> bool {
    matches!(p.peek(), [End, _] | [Process | System, Identifier])
}

/// A brace that closes a template, and not something inside one.
fn ends_template(p: &P<'_>) -> bool {
    match p.peek() {
        [CloseBrace, Identifier, Becomes, Identifier, OpenParen] | [CloseBrace, Process | System | End, _, _, _] => {
            true
        }
        [CloseBrace, next, ..] => p.previous_text() == ";" && next.starts_type(),
        _ => false,
    }
}

fn resumes(p: &P<'_>) -> bool {
    starts_clause(p) || is_past_template(p) || ends_template(p) || p.peek() == [Identifier, Arrow]
}

pub(super) fn template(p: &mut P<'_>) {
    let mark = p.mark();
    let in_declarations = |p: &P<'_>| resumes(p) || declarations::resumes(p);
    let mut is_whole = head(p).is_some();
    if !is_whole {
        p.recover(mark, |p| p.previous_text() == "{" || resumes(p));
    }
    while !is_past_template(p) {
        match p.current() {
            CloseBrace if matches!(p.peek(), [_, State | Init | Commit | Trans | Comma]) => {
                skip_unknown(p, "`state`, `init` or `trans`", &[], resumes);
            }
            CloseBrace => return p.bump(),
            State => p.item(Section, |p| list(p, |p| p.node(Location, location)), resumes),
            Init => p.item(InitClause, |p| list(p, location_name), resumes),
            Commit => p.item(CommitClause, |p| list(p, location_name), resumes),
            Urgent if !declarations::starts_declaration(p) => p.item(UrgentClause, |p| list(p, location_name), resumes),
            Identifier if starts_clause(p) => p.item(Section, |p| list(p, |p| p.node(Branchpoint, new_name)), resumes),
            Trans => p.node(Section, edges),
            _ if starts_edge(p) => {
                p.expected::<()>("`trans`");
                p.node(Section, edges);
            }
            Identifier if crate::nearest(p.current_text(), CLAUSE_WORDS).is_some() && looks_like_clause(p) => {
                is_whole = false;
                skip_unknown(p, "`state`, `init` or `trans`", &CLAUSE_WORDS, resumes);
            }
            _ if declarations::starts_declaration(p) => declarations::declaration(p, in_declarations),
            _ => {
                is_whole = false;
                skip_unknown(p, "a declaration, `state`, `init` or `trans`", &CLAUSE_WORDS, in_declarations);
            }
        }
    }
    if is_whole {
        p.expect(CloseBrace, "}");
    }
}

/// A variable of a type with such a name, as in `State s;`, comes before every clause.
fn looks_like_clause(p: &P<'_>) -> bool {
    matches!(p.peek(), [_, Identifier, Arrow | OpenBrace])
        || p.current_text().starts_with(char::is_lowercase)
            && !p.current_text().ends_with("_t")
            && p.upcoming().find(|&kind| matches!(kind, State | Trans | Process | End)) != Some(State)
}

fn head(p: &mut P<'_>) -> Option<()> {
    if !p.eat(Process) {
        expected_keyword(p, "`process`", &["process"]);
        p.eat(Identifier).then_some(())?;
    }
    new_name(p)?;
    if p.at(OpenParen) {
        declarations::parameters(p)?;
    }
    p.expect(OpenBrace, "{")
}

/// A keyword, elements with commas between, and `;`.
fn list(p: &mut P<'_>, element: impl FnMut(&mut P<'_>) -> Option<()>) -> Option<()> {
    if p.at(Identifier) {
        p.bump_as(Word)
    } else {
        p.bump()
    }
    p.separated(Comma, element)?;
    p.expect(Semicolon, ";")
}

fn location_name(p: &mut P<'_>) -> Option<()> {
    name(p, "the name of a location")
}

fn location(p: &mut P<'_>) -> Option<()> {
    new_name(p)?;
    if !p.eat(OpenBrace) {
        return Some(());
    }
    if !matches!(p.current(), Semicolon | CloseBrace) {
        p.node(Invariant, |p| label(p, Invariant))?;
    }
    if p.eat(Semicolon) {
        p.node(Rate, |p| label(p, Rate))?;
    }
    p.expect(CloseBrace, "}")
}

fn edges(p: &mut P<'_>) {
    p.eat(Trans);
    loop {
        let mark = p.mark();
        let whole = p.node(Edge, edge).and_then(|()| match p.current() {
            Comma | Semicolon => Some(()),
            _ if starts_edge(p) => p.expect(Comma, ","),
            _ => p.expect(Semicolon, ";"),
        });
        if whole.is_none() {
            p.recover(mark, resumes);
            if !starts_edge(p) {
                return;
            }
        } else if p.peek() == [Semicolon, Identifier, Arrow] {
            p.fail::<()>("another edge follows, so write `,` here", Some(","));
            p.bump();
        } else if p.peek() == [Comma, CloseBrace] {
            p.fail::<()>("no edge follows, so write `;` here", Some(";"));
            return p.bump();
        } else if !p.eat(Comma) {
            return p.bump();
        }
    }
}

/// Without a source, it has that of the edge before.
fn edge(p: &mut P<'_>) -> Option<()> {
    if !p.at(Arrow) {
        p.node(Source, location_name)?;
    }
    p.expect(Arrow, "->")?;
    p.node(Target, location_name)?;
    p.expect(OpenBrace, "{")?;
    while !p.eat(CloseBrace) {
        let kind = match p.current_text() {
            "select" => SelectClause,
            "guard" => GuardClause,
            "sync" => SyncClause,
            "assign" => UpdateClause,
            "probability" => WeightClause,
            _ => return expected_keyword(p, "`select`, `guard`, `sync`, `assign` or `}`", &LABEL_WORDS),
        };
        p.node(kind, |p| {
            if p.at(Identifier) {
                p.bump_as(Word)
            } else {
                p.bump()
            }
            label(p, kind)?;
            p.expect(Semicolon, ";")
        })?;
    }
    Some(())
}

/// What stands inside the node of a label.
pub(super) fn label(p: &mut P<'_>, kind: UppaalKind) -> Option<()> {
    match kind {
        SelectClause => p.separated(Comma, binding),
        SyncClause => {
            postfixed(p)?;
            if p.eat(Bang) || p.eat(Question) { Some(()) } else { p.expected("`!` or `?`") }
        }
        Rate => {
            value(p)?;
            if p.eat(Colon) { value(p).map(drop) } else { Some(()) }
        }
        WeightClause => value(p).map(drop),
        // The old syntax joins conditions with commas.
        _ => values(p),
    }
}
