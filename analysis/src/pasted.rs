//! Text that was pasted from a paper, in any language.
//!
//! A parser sees only that something is wrong near a curly quote or a `≤`, and may stumble on for a
//! while. So the text is analysed again with plain characters, and what then vanishes is put down
//! to them.

use rustc_hash::FxHashSet;
use statelens_syntax::{Lookalike, SyntaxError};
use text_size::{TextRange, TextSize};

use crate::checks::flags_after_marker;
use crate::database::Document;
use crate::diagnostic::{Diagnostic, Severity, TextEdit};
use crate::language::Language;

/// Each carries the edits for the whole file.
const MOST_REPORTED: usize = 50;

/// Those outside comments and strings, and those in the flags of `@check` comments. In order.
fn lookalikes(document: Document<'_>) -> Vec<(TextRange, Lookalike)> {
    let (text, language) = (document.source(), document.language());
    if text.is_ascii() {
        return Vec::new();
    }
    let all_flags = Vec::from_iter(flags_after_marker(document).map(|(_, flags)| flags));
    let marks = |mark| Vec::from_iter(text.match_indices(mark).map(|(at, _)| at));
    let (openings, closings) = (marks("<![CDATA["), marks("]]>"));
    let last_before = |marks: &[usize], at| marks[..marks.partition_point(|&mark| mark < at)].last().copied();
    let is_unescaped = |at| last_before(&openings, at) > last_before(&closings, at);
    let (mut found, mut is_in_string) = (Vec::new(), false);
    for (at, character) in text.char_indices() {
        let range = TextRange::at((at as u32).into(), TextSize::of(character));
        let is_in_comment = || document.comment_at(range.start()).is_some();
        match (character, Lookalike::of(character)) {
            ('\n' | '\r', _) => is_in_string = false,
            ('"', _) if !is_in_comment() => is_in_string = !is_in_string,
            (_, Some(mut lookalike)) if !is_in_string => {
                let next_flags = all_flags.get(all_flags.partition_point(|flags| flags.end() <= range.start()));
                let is_in_flags = next_flags.is_some_and(|flags| flags.contains_range(range));
                lookalike.plain = match character {
                    // A word processor makes one dash of two.
                    '–' | '—' if is_in_flags && starts_long_flag(text, range) => "--",
                    '‘' if !is_in_flags && language.has_m4() => "`",
                    _ if language == Language::Xml && is_unescaped(at) => lookalike.plain,
                    _ => language.spelling(lookalike.plain, is_in_flags),
                };
                found.extend((is_in_flags || !is_in_comment()).then_some((range, lookalike)));
            }
            _ => {}
        }
    }
    found
}

fn starts_long_flag(text: &str, dash: TextRange) -> bool {
    let word = text[dash.end().into()..].chars().take_while(char::is_ascii_lowercase);
    text[..dash.start().into()].ends_with(char::is_whitespace) && word.take(3).count() == 3
}

fn edit((range, lookalike): &(TextRange, Lookalike)) -> TextEdit {
    TextEdit { range: *range, text: lookalike.plain.to_owned() }
}

/// It has the same lines.
pub(crate) fn plain_text(document: Document<'_>) -> String {
    TextEdit::apply(document.source(), &Vec::from_iter(lookalikes(document).iter().map(edit)))
}

/// `found`, with one error on each line that pasted characters spoil in place of all that they cause.
pub(crate) fn explained(document: Document<'_>, found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let has_error = found.iter().any(|diagnostic| diagnostic.severity == Severity::Error);
    let lookalikes = if has_error { lookalikes(document) } else { Vec::new() };
    if lookalikes.is_empty() {
        return found;
    }
    let plain = document.with_plain_characters();
    let line = |document: Document<'_>, range: TextRange| document.lines().line_of(range.start());
    let gist = |document, diagnostic: &Diagnostic| (line(document, diagnostic.range), diagnostic.message.clone());
    let lasting = FxHashSet::from_iter(plain.findings().iter().map(|diagnostic| gist(plain, diagnostic)));
    let is_lasting = |diagnostic: &Diagnostic| lasting.contains(&gist(document, diagnostic));

    let caused = found.iter().filter(|diagnostic| !is_lasting(diagnostic));
    let mut spoilt = FxHashSet::from_iter(caused.map(|diagnostic| line(document, diagnostic.range)));
    let culprits = lookalikes.iter().filter(|&&(range, _)| spoilt.remove(&line(document, range)));
    let error = |&(range, lookalike): &(TextRange, Lookalike)| {
        let fix = Some((range, lookalike.plain.to_owned()));
        let error = Diagnostic::from(&SyntaxError { code: "syntax", range, message: lookalike.message(), fix });
        let all = lookalikes.iter().map(|&(range, lookalike)| (range, lookalike.plain));
        match lookalikes.len() {
            1 => error,
            count => error.with_fix(format!("Make all {count} pasted characters plain"), all),
        }
    };
    let errors = Vec::from_iter(culprits.take(MOST_REPORTED).map(error));
    if errors.is_empty() { found } else { found.into_iter().filter(is_lasting).chain(errors).collect() }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::testing::Fixture;
    use crate::{Inputs, Language};

    /// Each pair is a piece of the example, and what a paper makes of it.
    fn pasted(language: Language, clean: &str, changes: &[(&str, &str)]) -> String {
        let model = Box::new(Inputs::new(Language::Mdve, include_str!("../../examples/tickets.mdve")));
        let model = (language == Language::Ltl).then_some(model);
        let text = changes.iter().fold(clean.to_owned(), |text, (plain, fancy)| {
            assert!(text.contains(plain), "{plain}");
            text.replacen(plain, fancy, 1)
        });
        let file = Fixture::of(Inputs { model, ..Inputs::new(language, text) });
        let fix = file.document().errors().next().unwrap().fixes.last().unwrap();
        assert_eq!(file.edited(&fix.edits), clean);
        file.diagnostics()
    }

    #[test]
    fn each_language_names_the_character_and_one_fix_restores_the_file() {
        let report = [
            pasted(
                Language::Dve,
                include_str!("../../examples/philosophers.dve"),
                &[("--deadlock", "–deadlock"), ("'not", "‘not"), ("effect", "eﬀect"), ("    state", "\u{a0}   state")],
            ),
            pasted(Language::Mdve, include_str!("../../examples/tickets.mdve"), &[("define(", "deﬁne("), ("`", "‘")]),
            pasted(
                Language::Ltl,
                include_str!("../../examples/tickets.ltl"),
                &[("#define", "#deﬁne"), ("-> F", "→ F")],
            ),
            pasted(
                Language::Vml,
                include_str!("../../examples/peterson.vvm"),
                &[(" & ", " ∧ "), ("!(", "¬("), (":=", "≔")],
            ),
            pasted(Language::Rccs, "; ≤\n(~display(\"a – b\", 1 <= 2, \"c\"):ZERO)", &[("<=", "≤"), ("\"c\"", "“c”")]),
            pasted(Language::Xta, include_str!("../../examples/heartbeat.xta"), &[("<=", "≤"), ("beat!;", "beat!；")]),
            pasted(
                Language::Xml,
                include_str!("../../examples/crossing.xml"),
                &[("&lt;= 30", "≤ 30"), ("a>A[]", "a>A□")],
            ),
        ];
        expect![[r#"
            Error syntax «–» unexpected dash `–` (U+2013); write `--`
            Error syntax «‘» unexpected curly quote `‘` (U+2018); write `'`
            Error syntax « » unexpected no-break space (U+00A0); use a plain space
            Error syntax «ﬀ» unexpected ligature `ﬀ` (U+FB00); write `ff`

            Error syntax «ﬁ» unexpected ligature `ﬁ` (U+FB01); write `fi`

            Error syntax «→» unexpected arrow `→` (U+2192); write `->`

            Error syntax «¬» unexpected logical not `¬` (U+00AC); write `!`
            Error syntax «≔» unexpected assignment sign `≔` (U+2254); write `:=`

            Error syntax «≤» unexpected less-or-equal sign `≤` (U+2264); write `<=`

            Error syntax «≤» unexpected less-or-equal sign `≤` (U+2264); write `<=`
            Error syntax «；» unexpected full-width character `；` (U+FF1B); write `;`

            Error syntax «≤» unexpected less-or-equal sign `≤` (U+2264); write `&lt;=`
            Error syntax «□» unexpected box `□` (U+25A1); write `[]`
        "#]]
        .assert_eq(&report.join("\n"));
    }

    #[test]
    fn an_error_of_another_cause_stays() {
        let file = Fixture::new(
            "byte x = y; // ≤\nprocess P { state a; init a; trans a → a { guard x > 0; }; } system async;",
        );
        let codes = Vec::from_iter(file.document().errors().map(|error| error.code));
        assert_eq!(codes, ["undeclared", "syntax"]);
    }
}
