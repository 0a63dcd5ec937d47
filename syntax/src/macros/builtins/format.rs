//! `format`, the `printf` of m4, for integers, characters and strings.

use super::numbers::integer;
use crate::macros::calls::Invocation;
use crate::macros::engine::Engine;
use crate::macros::limits::Step;

/// What stands between a `%` and its conversion.
struct Layout<'a> {
    flags: &'a str,
    /// A negative one pads on the right.
    width: i32,
    precision: Option<usize>,
}

struct Formatter<'a, 'options> {
    engine: &'a mut Engine<'options>,
    call: &'a Invocation,
    rest: &'a str,
    used_arguments: usize,
}

pub(super) fn format(engine: &mut Engine, call: Invocation) -> Step {
    let mut formatter = Formatter { engine, call: &call, rest: call.get(0), used_arguments: 0 };
    let mut result = String::new();
    while let Some((before, after)) = formatter.rest.split_once('%') {
        result.push_str(before);
        formatter.rest = after;
        let layout = formatter.layout();
        let size = (layout.width.unsigned_abs() as usize).max(layout.precision.unwrap_or(0));
        formatter.engine.spend(size + size_of::<Layout>())?;
        result.push_str(&formatter.convert(&layout));
    }
    result.push_str(formatter.rest);
    engine.give(&call, result)
}

impl<'a> Formatter<'a, '_> {
    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.find(|next| !is_wanted(next)).unwrap_or(self.rest.len()));
        taken
    }

    fn eat(&mut self, mark: char) -> bool {
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn next_integer(&mut self) -> i32 {
        self.used_arguments += 1;
        integer(self.engine, self.call, self.used_arguments).unwrap_or(0)
    }

    fn amount(&mut self) -> i32 {
        if self.eat('*') {
            self.next_integer()
        } else {
            self.take_while(|next| next.is_ascii_digit()).parse().unwrap_or(0)
        }
    }

    fn layout(&mut self) -> Layout<'a> {
        let flags = self.take_while(|next| "-+ 0#".contains(next));
        let width = self.amount();
        let precision = self.eat('.').then(|| self.amount()).and_then(|amount| amount.try_into().ok());
        self.take_while(|next| matches!(next, 'l' | 'h'));
        Layout { flags, width: if flags.contains('-') { -width.saturating_abs() } else { width }, precision }
    }

    fn convert(&mut self, layout: &Layout) -> String {
        let mut characters = self.rest.chars();
        let conversion = characters.next();
        self.rest = characters.as_str();
        let text = match conversion {
            Some('%') => return "%".into(),
            Some('c') => char::from_u32(self.next_integer().cast_unsigned()).into_iter().collect(),
            Some('s') => {
                self.used_arguments += 1;
                self.call.get(self.used_arguments).chars().take(layout.precision.unwrap_or(usize::MAX)).collect()
            }
            Some(conversion @ ('d' | 'i' | 'u' | 'o' | 'x' | 'X')) => layout.integer(self.next_integer(), conversion),
            _ => {
                let message = "`format` knows only %d, %i, %u, %o, %x, %X, %c, %s and %%; use one of them";
                self.engine.report("macro-bad-argument", self.call.site, message.into());
                return String::new();
            }
        };
        let padding = " ".repeat((layout.width.unsigned_abs() as usize).saturating_sub(text.chars().count()));
        if layout.width < 0 { text + &padding } else { padding + &text }
    }
}

impl Layout<'_> {
    fn integer(&self, value: i32, conversion: char) -> String {
        let marked = |mark| if self.flags.contains('#') && value != 0 { mark } else { "" };
        let (prefix, digits) = match conversion {
            'u' => ("", value.cast_unsigned().to_string()),
            'o' => ("", format!("{}{value:o}", marked("0"))),
            'x' => (marked("0x"), format!("{value:x}")),
            'X' => (marked("0X"), format!("{value:X}")),
            _ if value < 0 => ("-", value.unsigned_abs().to_string()),
            _ => (["+", " "].into_iter().find(|sign| self.flags.contains(sign)).unwrap_or(""), value.to_string()),
        };
        let least_digits = match self.precision {
            Some(0) if value == 0 && !(conversion == 'o' && self.flags.contains('#')) => return prefix.into(),
            Some(precision) => precision,
            None if self.flags.contains('0') => (self.width.max(0) as usize).saturating_sub(prefix.len()),
            None => 0,
        };
        [prefix, &"0".repeat(least_digits.saturating_sub(digits.len())), &digits].concat()
    }
}
