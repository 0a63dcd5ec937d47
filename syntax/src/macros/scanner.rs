//! Reads the input as m4's tokens: comments, names, quotes, the punctuation of calls, and the rest.

use super::calls::{Invocation, OpenCall};
use super::contexts::Span;
use super::definitions::Body;
use super::engine::Engine;
use super::limits::{MAX_CALL_DEPTH, Step, Stop};
use super::marks::{Unclosed, is_name_suffix, likely_quote_length, starts_name, word_length};
use super::text::Text;

impl Engine<'_> {
    /// Reads one token, or a run of those that need no work.
    pub(super) fn scan(&mut self) -> Step {
        if let Some(rounds) = self.input.pop_loop() {
            return rounds.advance(self);
        }
        let plain = self.plain_length();
        let rest = self.input.rest().as_bytes();
        if plain > 0 {
            self.pass(plain);
        } else if self.comments.opens(rest) {
            self.pass(self.comments.open.len());
            self.pass(self.input.length_through(&self.comments.close));
        } else if rest.first().copied().is_some_and(starts_name) {
            self.scan_name()?;
        } else if self.quotes.opens(rest) {
            self.scan_quoted()?;
        } else {
            self.scan_punctuation()?;
        }
        Ok(())
    }

    fn plain_length(&self) -> usize {
        let rest = self.input.rest();
        let bytes = rest.as_bytes();
        let call = self.open_calls.last();
        let mut at = 0;
        while let Some(&byte) = bytes.get(at) {
            if self.comments.opens(&bytes[at..]) {
                break;
            } else if starts_name(byte) {
                let end = at + word_length(&rest[at..]);
                // A name at the end of a frame may go on in the next one.
                let Some(&next) = bytes.get(end) else { break };
                let is_defined = |end| self.definitions.get(&rest[at..end]).is_some();
                if is_defined(end) || is_name_suffix(next) && is_defined(end + 1) {
                    break;
                }
                at = end;
            } else if self.quotes.opens(&bytes[at..]) || call.is_some_and(|call| call.heeds(byte)) {
                break;
            } else {
                at += 1;
            }
        }
        at
    }

    fn scan_name(&mut self) -> Step {
        let mut name = Text::default();
        while let length @ 1.. = word_length(self.input.rest()) {
            self.input.take(length, &mut name);
        }
        if let Some(suffix) = self.input.peek().filter(|&byte| is_name_suffix(byte))
            && self.definitions.get(&format!("{}{}", name.as_str(), char::from(suffix))).is_some()
        {
            self.input.take(1, &mut name);
        }
        let has_arguments = self.input.peek() == Some(b'(');
        let definition = self.definitions.get(name.as_str()).filter(|definition| match definition.body {
            Body::Builtin(builtin) => has_arguments || !builtin.needs_arguments(),
            Body::Text { .. } | Body::Plain(_) => true,
        });
        let Some(definition) = definition.cloned() else {
            self.sink().append(&name, 0..name.len());
            return Ok(());
        };
        let takes_arguments = has_arguments && !matches!(definition.body, Body::Plain(_));
        let call = Invocation::new(name, definition, &self.contexts);
        match self.input.peek_span().filter(|_| takes_arguments) {
            Some(parenthesis) => self.open_call(call, parenthesis),
            None => self.invoke(call),
        }
    }

    fn open_call(&mut self, call: Invocation, parenthesis: Span) -> Step {
        self.latest = call.site;
        if self.open_calls.len() >= MAX_CALL_DEPTH {
            return Err(Stop::Depth);
        }
        let declares_parameter = matches!(call.definition.body, Body::Builtin(builtin) if builtin.name == "default");
        let mut open = OpenCall::new(call, parenthesis);
        open.ends_with_line = parenthesis.range.is_some_and(|range| self.unclosed_parentheses.contains(&range));
        self.open_calls.push(open);
        self.input.skip(1);
        self.skip_space_before_argument();
        if declares_parameter {
            // `default(N, 3)` asks about the name `N`, even when `-D` has made that a macro.
            let rest = self.input.rest();
            let length = word_length(rest);
            if rest[length..].trim_start().starts_with([',', ')']) {
                self.pass(length);
            }
        }
        Ok(())
    }

    fn skip_space_before_argument(&mut self) {
        let ends_with_line = self.open_calls.last().is_some_and(|call| call.ends_with_line);
        loop {
            let rest = self.input.rest();
            let argument = rest.trim_ascii_start();
            let space = &rest[..rest.len() - argument.len()];
            if space.is_empty() || ends_with_line && space.contains('\n') && !self.quotes.opens(argument.as_bytes()) {
                return;
            }
            self.input.skip(space.len());
        }
    }

    fn scan_quoted(&mut self) -> Step {
        let mark = self.input.peek_span().unwrap_or(self.latest);
        self.input.skip(self.quotes.open.len());
        match self.quotes.quoted_length(self.input.parts()) {
            Ok(length) => {
                self.pass(length);
                self.input.skip(self.quotes.close.len());
                Ok(())
            }
            Err(Unclosed { searched }) => {
                let message = format!("this quote is never closed; end it with {}", self.quotes.close);
                self.report_unclosed("macro-unclosed-quote", mark, message);
                self.pass(likely_quote_length(self.input.rest()));
                self.spend(searched)
            }
        }
    }

    fn scan_punctuation(&mut self) -> Step {
        let (Some(byte), Some(call)) = (self.input.peek(), self.open_calls.last_mut()) else { return Ok(()) };
        match (byte, call.depth) {
            (b'\n', _) => return self.close_call(None),
            (b')', 0) => {
                let parenthesis = self.input.peek_span();
                self.input.skip(1);
                return self.close_call(parenthesis);
            }
            (b',', 0) => {
                call.call.arguments.push(std::mem::take(&mut call.argument));
                self.input.skip(1);
                self.skip_space_before_argument();
                return self.spend(size_of::<Text>());
            }
            (b'(', _) => call.depth += 1,
            (b')', _) => call.depth -= 1,
            _ => {}
        }
        self.pass(1);
        Ok(())
    }
}
