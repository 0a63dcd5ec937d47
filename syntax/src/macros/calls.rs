//! Carries out a call: records it, and fills its arguments into the body.

use std::ops::Range;

use super::builtins::Builtin;
use super::contexts::{ContextId, Contexts, Graft, Role, Span};
use super::definitions::{Body, Definition};
use super::engine::Engine;
use super::limits::{MAX_CALL_DEPTH, Step, Stop};
use super::text::{Text, shorten};

pub(super) const SAMPLE_LENGTH: usize = 120;

#[derive(Default)]
pub(super) struct Argument {
    pub text: Text,
    /// What `defn` gave for a builtin, which has no text.
    pub builtin: Option<&'static Builtin>,
    /// Whether it was expanded once more in search of a number.
    pub is_rescanned: bool,
}

pub(super) struct Invocation {
    pub name: Text,
    pub name_span: Span,
    pub definition: Definition,
    pub arguments: Vec<Argument>,
    /// The whole call.
    pub site: Span,
}

impl Invocation {
    pub(super) fn new(name: Text, definition: Definition, contexts: &Contexts) -> Self {
        let name_span = name.span(0..name.len(), contexts);
        Self { name, name_span, definition, arguments: Vec::new(), site: name_span }
    }

    /// An argument, counting from 0. One that is missing is empty.
    pub(super) fn get(&self, number: usize) -> &str {
        self.arguments.get(number).map_or("", |argument| argument.text.as_str())
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &str> {
        self.arguments.iter().map(|argument| argument.text.as_str())
    }

    pub(super) fn short_name(&self) -> String {
        shorten(self.name.as_str(), 40)
    }

    /// Where an argument stands, or the call if the argument is empty.
    pub(super) fn span_of(&self, number: usize, contexts: &Contexts) -> Span {
        match self.get(number).trim_end().len() {
            0 => self.site,
            length => self.arguments[number].text.span(0..length, contexts),
        }
    }

    fn write_label(&self, label: &mut String) {
        const SHOWN: usize = 4;
        label.push_str(self.name.as_str());
        for (number, argument) in self.all().enumerate().take(SHOWN + 1) {
            label.push_str(if number == 0 { "(" } else { ", " });
            label.push_str(&if number < SHOWN { shorten(argument, 16) } else { "…".into() });
        }
        if !self.arguments.is_empty() {
            label.push(')');
        }
    }
}

/// A call whose arguments are being read.
pub(super) struct OpenCall {
    pub call: Invocation,
    pub parenthesis: Span,
    pub argument: Argument,
    /// The parentheses that are open inside the argument.
    pub depth: usize,
    /// Whether its `)` is known to be missing.
    pub ends_with_line: bool,
    /// Set when a builtin is waiting for this one of its arguments to be expanded again.
    pub rescans: Option<usize>,
}

impl OpenCall {
    pub(super) fn new(call: Invocation, parenthesis: Span) -> Self {
        Self { call, parenthesis, argument: Argument::default(), depth: 0, ends_with_line: false, rescans: None }
    }

    pub(super) fn heeds(&self, byte: u8) -> bool {
        match byte {
            b'(' | b')' => true,
            b',' => self.rescans.is_none(),
            b'\n' => self.ends_with_line,
            _ => false,
        }
    }
}

/// A use whose sample is what the sink gains until the scanner is back at older input.
pub(super) struct Sampling {
    use_number: usize,
    first_serial: usize,
    open_calls: usize,
    diversion: i32,
    start: usize,
}

impl Engine<'_> {
    pub(super) fn close_call(&mut self, parenthesis: Option<Span>) -> Step {
        let Some(OpenCall { mut call, argument, rescans, parenthesis: opening, .. }) = self.open_calls.pop() else {
            return Ok(());
        };
        if let Some(number) = rescans {
            call.arguments[number] = Argument { is_rescanned: true, ..argument };
            return self.dispatch(call);
        }
        let last_character = argument.text.len().checked_sub(1).map(|last| argument.text.character_span(last));
        call.site = self.contexts.join(call.site, parenthesis.or(last_character).unwrap_or(opening));
        call.arguments.push(argument);
        self.invoke(call)
    }

    pub(super) fn invoke(&mut self, call: Invocation) -> Step {
        if let Some(use_number) = self.index.add_use(call.name_span.range, call.site.range, call.definition.callee) {
            let sampling = Sampling {
                use_number,
                first_serial: self.input.next_serial(),
                open_calls: self.open_calls.len(),
                diversion: self.output.current(),
                start: self.sink().len(),
            };
            self.samplings.push(sampling);
        }
        self.dispatch(call)
    }

    fn dispatch(&mut self, call: Invocation) -> Step {
        self.count_call(call.site)?;
        if self.contexts.call_depth(call.site.context) >= MAX_CALL_DEPTH {
            return Err(Stop::Depth);
        }
        match &call.definition.body {
            Body::Builtin(builtin) => (builtin.run)(self, call),
            Body::Plain(text) => self.give(&call, &**text),
            Body::Text { text, home } => {
                let result = self.substitute(&call, text, *home)?;
                self.rescan(result)
            }
        }
    }

    pub(super) fn finish_samples(&mut self, serial: usize) {
        while let Some(sampling) = self.samplings.pop_if(|sampling| serial < sampling.first_serial) {
            let sink = match sampling.open_calls.checked_sub(1) {
                Some(call) => self.open_calls.get(call).map_or("", |call| call.argument.text.as_str()),
                None => self.output.text_of(sampling.diversion),
            };
            let gained = sink.get(sampling.start..).unwrap_or_default();
            self.index.uses[sampling.use_number].sample = shorten(gained, SAMPLE_LENGTH);
        }
    }

    /// Makes computed text the result of a call.
    pub(super) fn give(&mut self, call: &Invocation, result: impl Into<String>) -> Step {
        let context = self.contexts.open(call.site, Role::Result);
        self.rescan(Text::made(result, context))
    }

    pub(super) fn open_context(&mut self, call: &Invocation) -> ContextId {
        self.contexts.open_call(call.site, |label| call.write_label(label))
    }

    /// Appends all of `text`, which a call in `home` had as an argument, as the text of `context`.
    pub(super) fn graft(&mut self, text: &Text, home: ContextId, context: ContextId, into: &mut Text) -> Step {
        let mut graft = Graft::new(&self.contexts, text, home, context);
        into.append_moved(text, 0..text.len(), |old| graft.moved(&mut self.contexts, old));
        self.afford(into.weight())
    }

    /// Appends an argument in place of `site`.
    pub(super) fn insert_argument(&mut self, call: &Invocation, number: usize, site: Span, into: &mut Text) -> Step {
        let Some(argument) = call.arguments.get(number).filter(|argument| !argument.text.is_empty()) else {
            return Ok(());
        };
        let context = self.contexts.open(site, Role::Argument);
        self.graft(&argument.text, call.site.context, context, into)
    }

    /// Appends arguments in place of `site`, with commas between them.
    pub(super) fn insert_list(
        &mut self,
        call: &Invocation,
        numbers: Range<usize>,
        is_quoted: bool,
        site: Span,
        into: &mut Text,
    ) -> Step {
        let context = self.contexts.open(site, Role::Argument);
        let quotes = self.quotes.clone();
        let (open, close) = if is_quoted { (&*quotes.open, &*quotes.close) } else { ("", "") };
        for number in numbers.clone() {
            into.push(if number == numbers.start { "" } else { "," }, context, None);
            into.push(open, context, None);
            self.insert_argument(call, number, Span { context, range: None }, into)?;
            into.push(close, context, None);
            self.afford(into.weight())?;
        }
        Ok(())
    }

    /// The body with the arguments of the call in place of its `$` marks.
    pub(super) fn substitute(&mut self, call: &Invocation, body: &Text, home: ContextId) -> Step<Text> {
        let context = self.open_context(call);
        let mut graft = Graft::new(&self.contexts, body, home, context);
        let mut result = Text::default();
        let mut copied = 0;
        for (start, _) in body.as_str().match_indices('$') {
            // Marks cost time even when their arguments are empty.
            self.spend(8)?;
            let after = &body.as_str()[start + 1..];
            let digits = after.bytes().take_while(u8::is_ascii_digit).count();
            let mark = &after[..if after.starts_with(['#', '*', '@']) { 1 } else { digits }];
            if mark.is_empty() {
                continue;
            }
            result.append_moved(body, copied..start, |old| graft.moved(&mut self.contexts, old));
            copied = start + 1 + mark.len();
            let mut site = body.span(start..copied, &self.contexts);
            site.context = graft.moved(&mut self.contexts, site.context);
            let count = call.arguments.len();
            match (mark, mark.parse::<usize>()) {
                ("#", _) => result.push(&count.to_string(), self.contexts.open(site, Role::Result), None),
                ("*" | "@", _) => self.insert_list(call, 0..count, mark == "@", site, &mut result)?,
                (_, Ok(0)) => result.push(call.name.as_str(), self.contexts.open(site, Role::Result), None),
                (_, Ok(number)) => self.insert_argument(call, number - 1, site, &mut result)?,
                (_, Err(_)) => {}
            }
            self.spend(mark.len())?;
            self.afford(result.weight())?;
        }
        result.append_moved(body, copied..body.len(), |old| graft.moved(&mut self.contexts, old));
        Ok(result)
    }
}
