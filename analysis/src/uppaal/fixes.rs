//! The fixes that declare an unknown name, and the escaping of every fix inside XML.

use statelens_syntax::uppaal::escape;
use text_size::{TextRange, TextSize};

use super::findings::Unresolved;
use super::tree::{self, Kind, Node, Parse};
use crate::diagnostic::{Diagnostic, Fix, TextEdit};
use crate::edits::{above_comments, line_before, line_end};
use crate::symbols::SymbolKind;

/// Its error, with the ways to declare the name.
pub(super) fn with_declarations(text: &str, parse: &Parse, use_: &Unresolved) -> Diagnostic {
    let Unresolved { name, wanted, is_member, error } = use_;
    let (mut error, at) = (error.clone(), error.range.start());
    let template = tree::items_of(parse.root(), Kind::Template).find(|template| template.range().contains(at));
    let mut offer = |what: &str, edit: Option<TextEdit>| {
        error.fixes.extend(edit.map(|edit| Fix { title: format!("Declare {what} `{name}`"), edits: vec![edit] }));
    };
    let declare = |parent: Option<Node<'_>>, ty: &str| declaration(text, parent?, at, &format!("{ty} {name};"));
    match wanted {
        SymbolKind::State => offer("the location", template.and_then(|template| location(template, name))),
        _ if *is_member => {}
        SymbolKind::Channel => offer("the channel", declare(Some(parse.root()), "chan")),
        SymbolKind::Variable => {
            offer("a local clock", declare(template, "clock"));
            offer("a local integer", declare(template, "int"));
            offer("a global clock", declare(Some(parse.root()), "clock"));
            offer("a global integer", declare(Some(parse.root()), "int"));
        }
        _ => {}
    }
    error
}

/// Only in the text format, since XML would need a place in the drawing.
fn location(template: Node<'_>, name: &str) -> Option<TextEdit> {
    let last = tree::items_of(template, Kind::Location).last().filter(|_| template.token(Kind::Process).is_some())?;
    Some(TextEdit { range: TextRange::empty(last.range().end()), text: format!(", {name}") })
}

/// Adds `line` to the declarations of the model or of a template, before its use at `at`.
fn declaration(text: &str, parent: Node<'_>, at: TextSize, line: &str) -> Option<TextEdit> {
    let before = |item: Node<'_>| line_before(text, above_comments(text, item.range().start()), line);
    let is_declaration = |kind| matches!(kind, Kind::Variables | Kind::TypeDefinition | Kind::Function);
    let items = tree::items(parent);
    if let Some(&user) = items.iter().find(|item| is_declaration(item.kind()) && item.range().contains(at)) {
        return Some(before(user));
    }
    if !tree::operator(parent).is_start_tag() {
        let follows =
            |child: &Node<'_>| matches!(child.kind(), Kind::Template | Kind::Section) || child.range().contains(at);
        return parent.children().find(follows).filter(|child| child.kind() != Kind::Parameters).map(before);
    }
    let section = parent.children().find(|child| child.token(Kind::DeclarationTag).is_some())?;
    let end = section.token(Kind::EndTag).filter(|end| end.text().starts_with("</") && end.range().start() < at)?;
    let line_end = line_end(text);
    let is_at_line_start = text[..end.range().start().into()].ends_with(['\n', '\r']);
    let text = if is_at_line_start { format!("{line}{line_end}") } else { format!("{line_end}{line}") };
    Some(TextEdit { range: TextRange::empty(end.range().start()), text })
}

/// Makes its fixes fit for the XML around them, and drops those that would cut a CDATA section.
pub(super) fn escape_fixes(text: &str, diagnostic: &mut Diagnostic) {
    let cuts = |edit: &TextEdit| text[edit.range].contains("<![CDATA[") || text[edit.range].contains("]]>");
    diagnostic.fixes.retain(|fix| !fix.edits.iter().any(cuts));
    let edits = diagnostic.fixes.iter_mut().flat_map(|fix| &mut fix.edits);
    for edit in edits.filter(|edit| edit.text.contains(['<', '>', '&']) && diagnostic.code != "xml") {
        let before = &text[..edit.range.start().into()];
        if before.rfind("<![CDATA[") <= before.rfind("]]>") {
            edit.text = escape(&edit.text);
        }
    }
}
