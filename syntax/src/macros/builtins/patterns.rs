//! `regexp` and `patsubst`, whose patterns have the syntax of Emacs.

use regex_lite::{Captures, Regex, RegexBuilder};

use super::strings::position;
use crate::macros::calls::Invocation;
use crate::macros::engine::Engine;
use crate::macros::limits::Step;
use crate::macros::text::shorten;

/// Compiling a pattern costs as much as this many bytes of text for each of its own.
const COMPILE_COST: usize = 64;

pub(super) fn regexp(engine: &mut Engine, call: Invocation) -> Step {
    let Some(pattern) = compile(engine, &call)? else { return Ok(()) };
    let found = search(engine, &pattern, call.get(0), 0)?;
    if call.arguments.len() < 3 {
        let offset = found.and_then(|found| found.get(0)).map(|whole| whole.start());
        return engine.give(&call, position(call.get(0), offset));
    }
    let mut result = String::new();
    if let Some(found) = found {
        replace(engine, call.get(2), &found, &mut result)?;
    }
    engine.give(&call, result)
}

pub(super) fn patsubst(engine: &mut Engine, call: Invocation) -> Step {
    let Some(pattern) = compile(engine, &call)? else { return Ok(()) };
    let text = call.get(0);
    let (mut result, mut copied) = (String::new(), 0);
    while let Some(found) = search(engine, &pattern, text, copied)?
        && let Some(whole) = found.get(0)
    {
        result.push_str(&text[copied..whole.start()]);
        replace(engine, call.get(2), &found, &mut result)?;
        copied = whole.end();
        if whole.is_empty() {
            let Some(next) = text[copied..].chars().next() else { break };
            result.push(next);
            copied += next.len_utf8();
        }
    }
    engine.give(&call, result + &text[copied..])
}

/// Pays for the worst case first, since a search cannot be interrupted.
fn search<'t>(engine: &mut Engine, pattern: &Regex, text: &'t str, from: usize) -> Step<Option<Captures<'t>>> {
    let width = (pattern.as_str().len() + 4) * pattern.captures_len();
    engine.spend((text.len() - from + 1).saturating_mul(width).saturating_add(COMPILE_COST))?;
    Ok(pattern.captures_at(text, from))
}

fn replace(engine: &mut Engine, replacement: &str, found: &Captures, result: &mut String) -> Step {
    engine.spend(replacement.len())?;
    let mut characters = replacement.chars();
    while let Some(character) = characters.next() {
        let group = match (character == '\\').then(|| characters.next()) {
            Some(Some('&')) => 0,
            Some(Some(digit @ '0'..='9')) => digit as usize - '0' as usize,
            escaped => {
                result.extend(escaped.unwrap_or(Some(character)));
                continue;
            }
        };
        result.push_str(found.get(group).map_or("", |group| group.as_str()));
        engine.afford(result.len())?;
    }
    Ok(())
}

fn compile(engine: &mut Engine, call: &Invocation) -> Step<Option<Regex>> {
    engine.spend((call.get(1).len() + 8) * COMPILE_COST)?;
    let build = |pattern: String| RegexBuilder::new(&pattern).multi_line(true).size_limit(1 << 18).build().ok();
    let pattern = translate(call.get(1)).and_then(build);
    if pattern.is_none() {
        let message = format!(
            "cannot use the pattern `{}`; close its groups and brackets, keep it short, and avoid back references",
            shorten(call.get(1), 60)
        );
        engine.report("macro-bad-argument", call.site, message);
    }
    Ok(pattern)
}

fn translate(emacs: &str) -> Option<String> {
    let mut pattern = String::new();
    let mut characters = emacs.chars();
    // At the start of an alternative `^` is an anchor, and `*` has nothing to repeat.
    let mut is_at_start = true;
    while let Some(character) = characters.next() {
        let rest = characters.as_str();
        let was_at_start = std::mem::take(&mut is_at_start);
        match character {
            '\\' => match characters.next()? {
                opener @ ('(' | '|') => {
                    pattern.push(opener);
                    is_at_start = true;
                }
                ')' => pattern.push(')'),
                class @ ('w' | 'W' | 's' | 'S' | 'b' | 'B' | '<' | '>') => pattern.extend(['\\', class]),
                '`' => pattern.push_str(r"\A"),
                '\'' => pattern.push_str(r"\z"),
                '1'..='9' => return None,
                other => push_literal(&mut pattern, other),
            },
            '[' => translate_set(&mut characters, &mut pattern)?,
            '^' if was_at_start && !pattern.ends_with('^') => {
                pattern.push('^');
                is_at_start = true;
            }
            '$' if rest.is_empty() || rest.starts_with(r"\)") || rest.starts_with(r"\|") => pattern.push('$'),
            '*' | '+' | '?' if !was_at_start => {
                // Emacs merges a run of these, where Rust would take `*?` for a lazy repetition.
                let run = rest.bytes().take_while(|byte| b"*+?".contains(byte)).count();
                pattern.push(if rest[..run].chars().all(|next| next == character) { character } else { '*' });
                characters = rest[run..].chars();
            }
            '.' => pattern.push('.'),
            other => push_literal(&mut pattern, other),
        }
    }
    Some(pattern)
}

fn translate_set(characters: &mut std::str::Chars, pattern: &mut String) -> Option<()> {
    pattern.push('[');
    let mut member = characters.next()?;
    if member == '^' {
        pattern.push('^');
        member = characters.next()?;
    }
    loop {
        push_literal(pattern, member);
        if characters.as_str().starts_with('-') && !characters.as_str().starts_with("-]") {
            pattern.push('-');
            push_literal(pattern, characters.nth(1)?);
        }
        member = characters.next()?;
        if member == ']' {
            pattern.push(']');
            return Some(());
        }
    }
}

fn push_literal(pattern: &mut String, character: char) {
    pattern.push_str(&regex_lite::escape(character.encode_utf8(&mut [0; 4])));
}
