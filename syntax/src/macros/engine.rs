//! The state of one pass over a file, from its start to its result.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::{OpenCall, Sampling};
use super::contexts::{Contexts, ROOT, Span};
use super::definitions::{Body, Definition, Definitions};
use super::index::{Callee, Index};
use super::input::Input;
use super::limits::{MAX_CALLS, MAX_EXPANSION_BYTES, MAX_WORK_BYTES, Step, Stop};
use super::marks::Marks;
use super::output::Output;
use super::text::Text;
use super::{Expansion, MacroError, Options, SourceMap};
use crate::{TextRange, TextSize};

/// Reading a token costs as much as copying this many bytes.
const TOKEN_COST: usize = 8;

pub(super) struct Engine<'a> {
    pub options: Options<'a>,
    pub input: Input,
    pub output: Output,
    pub contexts: Contexts,
    pub definitions: Definitions,
    pub index: Index,
    pub quotes: Marks,
    pub comments: Marks,
    /// The calls whose arguments are being read, innermost last.
    pub open_calls: Vec<OpenCall>,
    pub samplings: Vec<Sampling>,
    /// The text that `m4wrap` keeps for the end.
    pub wrapped: Vec<Text>,
    pub included: FxHashMap<String, Result<Rc<str>, String>>,
    pub printed: BTreeMap<(TextSize, TextSize), String>,
    pub line_starts: Vec<usize>,
    /// The `(` of the calls that an earlier pass found to be unclosed.
    pub unclosed_parentheses: FxHashSet<TextRange>,
    /// The latest call, which gets the blame for a limit.
    pub latest: Span,
    errors: FxHashMap<(TextRange, &'static str), String>,
    /// The errors after an unclosed mark are its echoes.
    unclosed: Option<MacroError>,
    stop: Option<Stop>,
    calls: usize,
    work: usize,
    /// The sizes of the output and the contexts when the file was last read at its top level.
    checkpoint: (usize, (usize, usize)),
}

impl<'a> Engine<'a> {
    pub(super) fn new(options: &Options<'a>) -> Self {
        let mut definitions = Definitions::new();
        for (number, (name, value)) in options.defines.iter().enumerate() {
            let body = Body::Text { text: Rc::new(Text::made(value, ROOT)), home: ROOT };
            definitions.replace(name, Definition { body, callee: Callee::Define(number) });
        }
        let contexts = Contexts::new();
        Self {
            options: *options,
            input: Input::default(),
            output: Output::default(),
            checkpoint: (0, contexts.size()),
            contexts,
            definitions,
            index: Index::default(),
            quotes: Marks::quotes(),
            comments: Marks::comments(),
            open_calls: Vec::new(),
            samplings: Vec::new(),
            wrapped: Vec::new(),
            included: FxHashMap::default(),
            printed: BTreeMap::new(),
            line_starts: Vec::new(),
            unclosed_parentheses: FxHashSet::default(),
            latest: Span { context: ROOT, range: None },
            errors: FxHashMap::default(),
            unclosed: None,
            stop: None,
            calls: 0,
            work: 0,
        }
    }

    pub(super) fn run(&mut self, source: &str) {
        self.stop = self.read(source).err();
    }

    fn read(&mut self, source: &str) -> Step {
        if source.len() > MAX_EXPANSION_BYTES {
            return Err(Stop::Size);
        }
        self.line_starts = std::iter::once(0).chain(source.match_indices('\n').map(|(at, _)| at + 1)).collect();
        let mut file = Text::default();
        file.push(source, ROOT, Some(0));
        self.input.push(file);
        loop {
            while let Some(serial) = self.input.serial() {
                self.finish_samples(serial);
                if serial == 0 && self.open_calls.is_empty() {
                    self.checkpoint = (self.output.text_of(0).len(), self.contexts.size());
                }
                self.scan()?;
                self.spend(TOKEN_COST)?;
                if self.sink().len() > MAX_EXPANSION_BYTES {
                    return Err(Stop::Size);
                }
            }
            self.finish_samples(0);
            if self.open_calls.last().is_some_and(|call| call.ends_with_line) {
                self.close_call(None)?;
            } else if self.wrapped.is_empty() || !self.open_calls.is_empty() {
                break;
            } else {
                std::mem::take(&mut self.wrapped).into_iter().try_for_each(|text| self.rescan(text))?;
            }
        }
        if self.output.total_length() > MAX_EXPANSION_BYTES { Err(Stop::Size) } else { Ok(()) }
    }

    /// An engine for a second pass, if this one ended inside calls.
    pub(super) fn with_calls_closed(&mut self) -> Option<Self> {
        let outermost = self.open_calls.first().filter(|_| self.stop.is_none())?;
        let message = format!("this call of `{}` is never closed; add a `)`", outermost.call.short_name());
        self.report_unclosed("macro-unclosed-call", outermost.parenthesis, message);
        Some(Self {
            unclosed_parentheses: self.open_calls.iter().filter_map(|call| call.parenthesis.range).collect(),
            unclosed: self.unclosed.take(),
            included: std::mem::take(&mut self.included),
            ..Self::new(&self.options)
        })
    }

    /// Where scanned text goes: the argument that is being read, or the output.
    pub(super) fn sink(&mut self) -> &mut Text {
        self.open_calls.last_mut().map_or_else(|| self.output.sink(), |call| &mut call.argument.text)
    }

    /// Moves input to the sink as it is.
    pub(super) fn pass(&mut self, length: usize) {
        let sink = self.open_calls.last_mut().map_or_else(|| self.output.sink(), |call| &mut call.argument.text);
        self.input.take(length, sink);
    }

    /// Puts the result of a call back on the input.
    pub(super) fn rescan(&mut self, text: Text) -> Step {
        self.spend(text.weight())?;
        self.input.push(text);
        Ok(())
    }

    pub(super) fn spend(&mut self, bytes: usize) -> Step {
        self.work = self.work.saturating_add(bytes);
        self.afford(0)
    }

    /// Fails if so many more bytes would pass the limit.
    pub(super) fn afford(&self, bytes: usize) -> Step {
        let total = self.work.saturating_add(bytes).saturating_add(self.contexts.weight());
        if total > MAX_WORK_BYTES { Err(Stop::Work) } else { Ok(()) }
    }

    pub(super) fn count_call(&mut self, site: Span) -> Step {
        self.latest = site;
        self.calls += 1;
        if self.calls > MAX_CALLS { Err(Stop::Calls) } else { Ok(()) }
    }

    pub(super) fn report(&mut self, code: &'static str, span: Span, message: String) {
        self.errors.entry((self.contexts.resolve(span), code)).or_insert(message);
    }

    pub(super) fn report_unclosed(&mut self, code: &'static str, span: Span, message: String) {
        self.unclosed.get_or_insert(MacroError { code, range: self.contexts.resolve(span), message });
    }

    pub(super) fn finish(mut self, source: &str) -> Expansion {
        let mut errors: Vec<_> =
            self.errors.drain().map(|((range, code), message)| MacroError { code, range, message }).collect();
        let limit = self.stop.and_then(Stop::describe).map(|(code, message)| {
            let range = self.contexts.resolve(self.contexts.outermost(self.latest));
            MacroError { code, range, message }
        });
        if limit.is_some() {
            self.output.truncate(self.checkpoint.0);
            self.contexts.truncate(self.checkpoint.1);
        }
        if let Some(unclosed) = &self.unclosed {
            errors.retain(|error| error.range.end() <= unclosed.range.start());
        }
        errors.extend(self.unclosed.take().or(limit));
        errors.sort_by_key(|error| (error.range.start(), error.range.end(), error.code));
        self.index.uses.sort_by_key(|used| (used.name_range.start(), std::cmp::Reverse(used.name_range.end())));
        let unused_defines = self.unused_defines();
        let text = self.output.finish();
        Expansion {
            text: text.as_str().to_owned(),
            errors,
            stopped: self.stop.is_some() || !self.open_calls.is_empty(),
            map: SourceMap::new(source, text, self.contexts),
            macros: self.index.macros,
            uses: self.index.uses,
            unused_defines,
            printed: self.printed.into_iter().map(|((start, end), text)| (TextRange::new(start, end), text)).collect(),
        }
    }

    fn unused_defines(&self) -> Vec<String> {
        let defines = self.options.defines;
        let mut seen: FxHashSet<_> = self.index.used_defines.iter().map(|&number| &defines[number].0).collect();
        defines.iter().map(|(name, _)| name).filter(|name| seen.insert(name)).cloned().collect()
    }
}
