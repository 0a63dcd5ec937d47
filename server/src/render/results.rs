//! Verdicts and their traces, on the source, for people.

use annotate_snippets::renderer::{
    DEFAULT_EMPHASIS_STYLE as BOLD, DEFAULT_ERROR_STYLE, DEFAULT_LINE_NUM_STYLE as GUTTER, DEFAULT_WARNING_STYLE,
};
use anstyle::{AnsiColor, Style};
use statelens_analysis::checks::{CaveatKind, CheckResult, Note};
use statelens_analysis::{Site, counted};
use statelens_checker::{Trace, Value, Verdict};

use statelens_checker::model::Origin;

use super::Named;
use super::variables::{Shown, variables};

const CHANGE: Style = AnsiColor::Cyan.on_default();
const FAINT: Style = Style::new().dimmed();
const WIDTH: usize = 100;
const MOST_EXCERPT_LINES: usize = 6;
const LONGEST_EXCERPT_LINE: usize = 240;

pub(crate) fn result(file: Named<'_>, result: &CheckResult) -> String {
    let outline = file.document.outline();
    let style = match result.verdict {
        Verdict::Holds => AnsiColor::Green.on_default().bold(),
        Verdict::Violated => DEFAULT_ERROR_STYLE,
        Verdict::Inconclusive => AnsiColor::Yellow.on_default().bold(),
    };
    let headline = format!(
        "{BOLD}{}:{BOLD:#} {style}{}{style:#}; {}",
        result.property,
        result.verdict_word(),
        result.explanation(outline)
    );
    let mut page = Page::new(file);
    if let Some(trace) = &result.trace {
        page.line(format!("{BOLD}Trace for {}{BOLD:#}", result.property));
        page.text += &self::trace(file, trace, Some(result));
        page.line(String::new());
    }
    page.line(headline);
    let counts = result.counts;
    let figures = [
        (counts.states, "state"),
        (counts.transitions, "transition"),
        (counts.deadlocks, "deadlock"),
        (counts.faults, "fault"),
    ];
    let telling = figures.into_iter().filter(|&(_, noun)| noun != "deadlock" || !result.is_temporal());
    let figures = Vec::from_iter(telling.map(|(count, noun)| counted(count, noun))).join(", ");
    let effort = if result.symbolic_states.is_some() {
        format!("the symbolic search saw {}", result.states())
    } else if let Some(estimate) = result.estimate {
        format!(
            "it was true in {} of {}, with the seed {}",
            estimate.successes,
            counted(estimate.runs, "run"),
            estimate.seed
        )
    } else if result.is_reduced {
        format!("the reduced search saw {figures}")
    } else {
        format!("the search saw {figures}")
    };
    page.line(format!("  {FAINT}{effort}{FAINT:#}"));
    page.text
}

/// `proved` is the result that it is the trace of.
pub(crate) fn trace(file: Named<'_>, trace: &Trace, proved: Option<&CheckResult>) -> String {
    let mut page = Page::new(file);
    page.trace(trace, proved.map_or(&[], |result| &result.notes));
    page.text + &proved.and_then(|result| result.culprit).map(|origin| site(file, "fails", origin)).unwrap_or_default()
}

/// Each once, though several results may have it.
pub(crate) fn caveats<'a>(results: impl Iterator<Item = (Named<'a>, &'a CheckResult)>) -> String {
    let (mut text, mut told) = (String::new(), std::collections::HashSet::new());
    for (file, result) in results {
        for caveat in result.caveats.iter().filter(|caveat| told.insert((&caveat.message, caveat.range))) {
            let subject =
                if caveat.kind == CaveatKind::Vacuous { format!("{}: ", result.property) } else { String::new() };
            text += &format!(
                "\n{DEFAULT_WARNING_STYLE}warning[{}]{DEFAULT_WARNING_STYLE:#}: {subject}{}\n",
                caveat.kind.code(),
                caveat.message
            );
            text.extend(caveat.trace.iter().map(|found| trace(file, found, None)));
        }
    }
    text
}

pub(crate) fn site(file: Named<'_>, title: &str, origin: Origin) -> String {
    let mut page = Page::new(file);
    page.site(title, file.document.outline().site(origin));
    page.text
}

struct Page<'a> {
    file: Named<'a>,
    text: String,
}

/// The width of the column that holds step numbers and line numbers.
const MARGIN: usize = 10;

impl<'a> Page<'a> {
    fn new(file: Named<'a>) -> Self {
        Self { file, text: String::new() }
    }

    fn line(&mut self, line: String) {
        self.text += &line;
        self.text.push('\n');
    }

    /// Those about the state after this many steps.
    fn notes(&mut self, notes: &[Note], steps: usize) {
        for note in notes.iter().filter(|note| note.steps == steps) {
            let place = note
                .range
                .map(|range| self.file.line_and_column(range.start()))
                .map(|(line, column)| format!("  {}:{line}:{column}", self.file.name));
            self.line(format!(
                "{BOLD}{:>MARGIN$}{BOLD:#} {}{FAINT}{}{FAINT:#}",
                "here",
                note.message,
                place.unwrap_or_default()
            ));
        }
    }

    fn trace(&mut self, trace: &Trace, notes: &[Note]) {
        let outline = self.file.document.outline();
        let mut state = trace.initial.clone();
        self.state("initial", trace, &state);
        self.notes(notes, 0);
        for (index, step) in trace.steps.iter().enumerate() {
            if trace.cycle_start == Some(index) {
                self.line(format!("{BOLD}{:>MARGIN$} the steps from here on repeat for ever{BOLD:#}", "cycle"));
            }
            let mark = if trace.cycle_start.is_some_and(|start| index >= start) { "↻ " } else { "" };
            let mut title = format!("{mark}step {}", index + 1);
            if let Some(delay) =
                step.delay.as_ref().filter(|&delay| *delay != Value::Number(0) || step.origins.is_empty())
            {
                self.line(format!("{BOLD}{:>MARGIN$}{BOLD:#} wait {delay}", std::mem::take(&mut title)));
            }
            for &origin in &step.origins {
                self.site(&std::mem::take(&mut title), outline.site(origin));
            }
            let lead = format!("{:MARGIN$} {GUTTER}:{GUTTER:#}", "");
            for (number, inner) in (1..).zip(&step.inner) {
                inner
                    .origins
                    .iter()
                    .for_each(|&origin| self.site(&format!("{}.{number}", index + 1), outline.site(origin)));
                self.list(
                    &lead,
                    FAINT,
                    inner.changes.iter().map(|(column, value)| format!("{column} = {value}")).collect(),
                );
            }
            self.list(&lead, CHANGE, outline.changes(trace, step));
            self.notes(notes, index + 1);
            step.changes.iter().for_each(|(column, value)| state[*column] = value.clone());
        }
        if trace.cycle_start == Some(trace.steps.len()) {
            self.state("↻ for ever", trace, &state);
        } else if !trace.steps.is_empty() && trace.cycle_start.is_none() {
            self.state(if trace.ends_in_fault { "faults in" } else { "final" }, trace, &state);
        }
    }

    /// With each array as one list.
    fn state(&mut self, title: &str, trace: &Trace, values: &[Value]) {
        let variables = variables(&trace.columns, values)
            .filter(|variable| !matches!(variable.shown, Shown::One(Value::Empty)))
            .map(|variable| format!("{} = {}", variable.name, variable.shown));
        self.list(&format!("{BOLD}{title:>MARGIN$}{BOLD:#} {GUTTER}:{GUTTER:#}"), Style::new(), variables.collect());
    }

    /// Wraps the items to the width of the page, after `lead`.
    fn list(&mut self, lead: &str, style: Style, items: Vec<String>) {
        let mut rows: Vec<String> = Vec::new();
        for item in items {
            match rows.last_mut() {
                Some(row) if MARGIN + row.len() + item.len() + 5 <= WIDTH => *row += &format!(", {item}"),
                _ => rows.push(item),
            }
        }
        if !rows.is_empty() {
            let body = rows.join(&format!(",\n{:MARGIN$}   ", ""));
            self.line(format!("{lead} {style}{body}{style:#}"));
        }
    }

    fn site(&mut self, title: &str, site: &Site) {
        let (name, file, range) = self.file.locate(site.range);
        let ((first, column), document) = (file.line_and_column(range.start()), file.document);
        self.line(format!(
            "{BOLD}{title:>MARGIN$} {}{BOLD:#}  {FAINT}{name}:{first}:{column}{FAINT:#}",
            self.file.document.outline().full_label(site)
        ));

        if let Some(text) = self.file.document.paraphrase(site) {
            let shown: String = text.chars().take(LONGEST_EXCERPT_LINE).filter(|c| !c.is_control()).collect();
            let more = if text.chars().count() > LONGEST_EXCERPT_LINE { " ..." } else { "" };
            return self.line(format!("{GUTTER}{first:>MARGIN$} |{GUTTER:#} {shown}{more}"));
        }
        let last = document.lines().line_of(range.end()) + 1;
        for number in (first..=last).take(MOST_EXCERPT_LINES) {
            let part = document.lines().line_range(number - 1).intersect(range).unwrap_or_default();
            let text = document.text()[part].trim();
            // A comment must not be able to send commands to the terminal.
            let shown: String =
                text.chars().take(LONGEST_EXCERPT_LINE).map(|c| if c.is_control() { ' ' } else { c }).collect();
            let is_cut = shown.chars().count() < text.chars().count()
                || number < last && (number - first) as usize + 1 == MOST_EXCERPT_LINES;
            let (indent, more) = (if number > first { "  " } else { "" }, if is_cut { " ..." } else { "" });
            self.line(format!("{GUTTER}{number:>MARGIN$} |{GUTTER:#} {indent}{shown}{more}"));
        }
    }
}
