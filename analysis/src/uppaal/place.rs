//! Which part of a model the cursor is in. The text may be half typed, so only tokens are trusted.

use super::tree::Kind::{self, *};

pub(super) type Word<'t> = (Kind, &'t str);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// In XML that holds no code.
    Outside,
    /// In the value of a `ref`.
    Reference,
    Declarations {
        is_global: bool,
        is_text: bool,
    },
    Parameters,
    Fields,
    Body,
    /// Between the braces of an edge.
    Edge,
    /// With the keyword that it has in the text format. Any other expression counts as a guard.
    Label(&'static str),
    Query,
}

/// The place after `words`, and those of them that start its statement. `before` is their text.
pub(super) fn of<'w, 't>(words: &'w [Word<'t>], before: &str) -> (Place, &'w [Word<'t>]) {
    let is_tag = |kind: Kind| kind.is_start_tag() || kind == EndTag;
    let Some(tag) = words.iter().rposition(|&(kind, _)| is_tag(kind)) else {
        let is_text = !before.trim_start_matches('\u{feff}').trim_start().starts_with('<');
        return if is_text {
            in_braces(words, Place::Declarations { is_global: true, is_text })
        } else {
            (Place::Outside, &[])
        };
    };
    let (code, is_in_tag) = (&words[tag + 1..], before.rfind('<') > before.rfind('>') && !before.contains("<![CDATA["));
    let place = match words[tag].0 {
        InitTag | SourceTag | TargetTag if before.ends_with("ref=\"") => Place::Reference,
        _ if is_in_tag && code.is_empty() => Place::Outside,
        DeclarationTag | SystemTag => {
            let mut open = Vec::new();
            for &(kind, _) in words[..tag].iter().filter(|&&(kind, _)| is_tag(kind)) {
                if kind == EndTag { _ = open.pop() } else { open.push(kind) }
            }
            return in_braces(code, Place::Declarations { is_global: !open.contains(&TemplateTag), is_text: false });
        }
        ParameterTag => Place::Parameters,
        SelectTag => Place::Label("select"),
        SyncTag => Place::Label("sync"),
        UpdateTag => Place::Label("assign"),
        InvariantTag | RateTag | GuardTag | WeightTag => Place::Label("guard"),
        FormulaTag => Place::Query,
        _ => Place::Outside,
    };
    (place, code)
}

fn in_braces<'w, 't>(words: &'w [Word<'t>], outermost: Place) -> (Place, &'w [Word<'t>]) {
    // Each open place, with the start of its statement.
    let (mut outer, mut place, mut start, mut parentheses) = (Vec::new(), outermost, 0, 0_u32);
    for (position, &(kind, _)) in words.iter().enumerate() {
        match kind {
            OpenParen => parentheses += 1,
            CloseParen => parentheses = parentheses.saturating_sub(1),
            Semicolon if parentheses > 0 && matches!(words[start].0, For | Process) => {}
            Semicolon => (start, parentheses) = (position + 1, 0),
            Process | System => (outer, place, start) = (Vec::new(), outermost, position),
            OpenBrace => {
                outer.push((place, start));
                (place, start, parentheses) = (opened(place, &words[start..position]), position + 1, 0);
            }
            CloseBrace => {
                let ends_statement = matches!(place, Place::Body | Place::Declarations { .. });
                (place, start) = outer.pop().unwrap_or((outermost, position + 1));
                if ends_statement {
                    start = position + 1;
                }
            }
            _ => {}
        }
    }
    (place, &words[start..])
}

/// The place inside a brace that follows the start of this statement.
fn opened(around: Place, statement: &[Word<'_>]) -> Place {
    match (around, statement) {
        (_, [.., (Struct, _)]) => Place::Fields,
        (_, [(Process, _), ..]) => Place::Declarations { is_global: false, is_text: true },
        (_, [.., (Arrow, _), (Identifier, _)]) => Place::Edge,
        (Place::Label(_), _) | (_, [(State, _), ..] | [.., (Becomes, _)]) => Place::Label("guard"),
        _ => Place::Body,
    }
}
