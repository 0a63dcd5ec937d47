//! `DEFINE`: whole words that stand for text, with a map from the result back to what was written.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::VmlKind;
use crate::macros::{Call, Callee, Expansion, MAX_EXPANSION_BYTES, Macro, MacroError, MacroKind, Map, Mapped, Use};
use crate::{TextRange, TextSize};

/// One definition, by byte offsets.
pub(super) struct Line {
    word: Range<usize>,
    body: Range<usize>,
    pub(super) end: usize,
}

/// The definitions that `text` starts with.
pub(super) fn lines(text: &str) -> impl Iterator<Item = Line> {
    let offset = move |rest: &str| text.len() - rest.len();
    let line_end = move |from: usize| text[from..].find(['\n', '\r']).map_or(text.len(), |length| from + length);
    let mut at = 0;
    std::iter::from_fn(move || {
        let mut start = offset(text[at..].trim_start());
        while text[start..].starts_with("//") {
            start = offset(text[line_end(start)..].trim_start());
        }
        let word = start..offset(text[start..].trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_'));
        let body = offset(
            text[word.end..]
                .trim_start_matches([' ', '\t'])
                .strip_prefix('=')
                .filter(|_| !word.is_empty())?
                .trim_start_matches([' ', '\t']),
        );
        at = line_end(body);
        while text[..at].ends_with('\\') && at < text.len() {
            at = line_end(at + if text[at..].starts_with("\r\n") { 2 } else { 1 });
        }
        let code = text[body..at].split_once("//").map_or(&text[body..at], |(code, _)| code).trim_end();
        Some(Line { word, body: body..body + code.len(), end: body + code.len() })
    })
}

fn range(start: usize, end: usize) -> TextRange {
    TextRange::new((start as u32).into(), (end as u32).into())
}

/// A run of the result that was copied from one place.
struct Piece {
    start: TextSize,
    source: TextRange,
    /// Whether its characters are those of `source`. A value from `-D` has none there.
    is_copy: bool,
    /// The word in the model's own text that it comes from, if any.
    word: Option<TextRange>,
}

struct Pieces {
    source: String,
    pieces: Vec<Piece>,
    /// The positions of the pieces, in order of their sources.
    by_source: Vec<usize>,
}

impl Pieces {
    /// The pieces that hold the first character and the last.
    fn ends(&self, expanded: TextRange) -> (usize, usize) {
        let holding = |offset: TextSize| self.pieces.partition_point(|piece| piece.start <= offset).saturating_sub(1);
        (
            holding(expanded.start()),
            holding(if expanded.is_empty() { expanded.end() } else { expanded.end() - TextSize::new(1) }),
        )
    }
}

impl Map for Pieces {
    fn source(&self, expanded: TextRange) -> Mapped {
        let (first, last) = self.ends(expanded);
        let (head, tail) = (&self.pieces[first], &self.pieces[last]);
        let within =
            |piece: &Piece, offset: TextSize| (piece.source.start() + (offset - piece.start)).min(piece.source.end());
        if first == last && head.is_copy {
            return Mapped {
                range: TextRange::new(within(head, expanded.start()), within(head, expanded.end())),
                verbatim: true,
            };
        }
        let start = head.word.map_or_else(|| within(head, expanded.start()), TextRange::start);
        Mapped {
            range: TextRange::new(
                start,
                tail.word.map_or_else(|| within(tail, expanded.end()), TextRange::end).max(start),
            ),
            verbatim: false,
        }
    }

    fn calls(&self, expanded: TextRange, _: usize) -> Vec<Call<'_>> {
        let (first, last) = self.ends(expanded);
        let word = self.pieces[first].word.filter(|&word| self.pieces[last].word == Some(word));
        Vec::from_iter(word.map(|range| Call { name: &self.source[range], label: &self.source[range], range }))
    }

    fn expanded_offsets(&self, source: TextSize) -> Vec<TextSize> {
        // Pieces that share a character come from the same run of text.
        let before =
            &self.by_source[..self.by_source.partition_point(|&piece| self.pieces[piece].source.start() <= source)];
        let copies =
            before.iter().rev().map(|&piece| &self.pieces[piece]).take_while(|piece| piece.source.contains(source));
        let mut offsets = Vec::from_iter(copies.map(|piece| piece.start + (source - piece.source.start())));
        offsets.sort();
        offsets
    }
}

struct Substitution<'a> {
    source: &'a str,
    /// Each word with its position among the macros, its body, and any value from `-D`.
    words: FxHashMap<&'a str, (usize, TextRange, Option<&'a str>)>,
    text: String,
    pieces: Vec<Piece>,
    uses: Vec<Use>,
    /// The words being replaced, outermost first.
    open: Vec<TextRange>,
}

const MAX_NESTING: usize = 100;

impl Substitution<'_> {
    fn push(&mut self, source: TextRange, given: Option<&str>) {
        self.pieces.push(Piece {
            start: TextSize::of(&self.text),
            source,
            is_copy: given.is_none(),
            word: self.open.first().copied(),
        });
        let text = given.unwrap_or(&self.source[source]);
        // A backslash at the end of a line only joins it to the next.
        self.text +=
            &if self.open.is_empty() { text.to_owned() } else { text.replace("\\\n", " \n").replace("\\\r", " \r") };
    }

    fn replace_in(&mut self, part: TextRange) -> Result<(), MacroError> {
        let (source, mut copied) = (self.source, part.start());
        for (_, word) in
            VmlKind::tokens(&source[part]).filter(|(kind, _)| *kind == VmlKind::Identifier || kind.is_keyword())
        {
            let word = word + part.start();
            let Some(&(position, body, given)) = self.words.get(&source[word]) else { continue };
            let blame = |code, message| Err(MacroError { code, range: *self.open.first().unwrap_or(&word), message });
            if self.open.iter().any(|&outer| source[outer] == source[word]) {
                return blame(
                    "macro-depth-limit",
                    format!("`{}` is defined in terms of itself; break the circle", &source[word]),
                );
            } else if self.open.len() > MAX_NESTING
                || self.text.len() + 32 * self.pieces.len() > source.len() + MAX_EXPANSION_BYTES
            {
                return blame(
                    "macro-size-limit",
                    format!(
                        "the definitions pass the limit of {MAX_NESTING} levels or {} MiB here; make them smaller",
                        MAX_EXPANSION_BYTES >> 20
                    ),
                );
            }
            self.push(TextRange::new(copied, word.start()), None);
            let start = self.text.len();
            self.open.push(word);
            match given {
                Some(value) => self.push(word, Some(value)),
                None => self.replace_in(body)?,
            }
            self.open.pop();
            self.uses.push(Use {
                name_range: word,
                range: word,
                callee: Callee::Macro(position),
                sample: self.text[start..].chars().take(120).collect(),
            });
            copied = word.end();
        }
        self.push(TextRange::new(copied, part.end()), None);
        Ok(())
    }
}

/// Replaces the defined words after the `DEFINE` section. A `-D` takes the place of a definition.
pub fn substitute(text: &str, defines: &[(String, String)]) -> Expansion<Box<dyn Map>> {
    let section = VmlKind::tokens(text).find(|(kind, _)| *kind == VmlKind::Definitions).map(|(_, section)| section);
    let start = section.map_or(text.len(), |section| usize::from(section.start()) + "DEFINE".len());
    let mut run = Substitution {
        source: text,
        words: FxHashMap::default(),
        text: String::new(),
        pieces: Vec::new(),
        uses: Vec::new(),
        open: Vec::new(),
    };
    let (mut macros, mut errors) = (Vec::new(), Vec::new());
    for line in lines(&text[start..]) {
        let [word, body] = [line.word, line.body].map(|part| range(start + part.start, start + part.end));
        let given = defines.iter().rev().find(|(name, _)| *name == text[word]).map(|(_, value)| value.as_str());
        if run.words.insert(&text[word], (macros.len(), body, given)).is_some() {
            errors.push(MacroError {
                code: "duplicate-name",
                range: word,
                message: format!("`{}` is already defined; rename one of them", &text[word]),
            });
        }
        macros.push(Macro {
            name: text[word].to_owned(),
            kind: MacroKind::Word,
            name_range: word,
            range: word.cover(body),
            body: given.unwrap_or(&text[body]).to_owned(),
        });
    }

    let end = section.map_or(text.len(), |section| section.end().into());
    run.push(range(0, end), None);
    let stopped = run.replace_in(range(end, text.len())).map_err(|error| errors.push(error)).is_err();
    let Substitution { text: expanded, mut pieces, mut uses, words, .. } = run;
    let mut is_first = true;
    pieces.retain(|piece| std::mem::take(&mut is_first) || !piece.source.is_empty());
    uses.sort_by_key(|used| used.name_range.start());
    uses.dedup_by_key(|used| used.name_range);
    let mut by_source = Vec::from_iter((0..pieces.len()).filter(|&piece| pieces[piece].is_copy));
    by_source.sort_by_key(|&piece| pieces[piece].source.start());
    let unused_defines =
        defines.iter().map(|(name, _)| name.clone()).filter(|name| !words.contains_key(name.as_str())).collect();
    let map = Box::new(Pieces { source: text.to_owned(), pieces, by_source });
    Expansion { text: expanded, errors, stopped, map, macros, uses, unused_defines, printed: Vec::new() }
}
