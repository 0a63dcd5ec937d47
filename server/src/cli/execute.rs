//! `statelens run`, for a language whose files are scripts.

use std::io::{self, BufRead, Write};

use statelens_analysis::checks::Refusal;
use statelens_analysis::counted;
use statelens_checker::model::Origin;
use statelens_checker::terms::{Console, Ending, Program};

use super::check::{Format, refuse};
use super::files::Opened;
use super::{Status, print_error};
use crate::render::{self, Named};

const MOST_STUCK: usize = 20;

struct Terminal<'a> {
    file: Named<'a>,
    /// Whether the output stopped in the middle of a line.
    is_in_line: bool,
}

impl Terminal<'_> {
    /// On standard error, so that standard output has only what the model writes.
    fn report(&mut self, headline: &str, title: &str, origins: &[Origin]) {
        let places =
            String::from_iter(origins.iter().take(MOST_STUCK).map(|&origin| render::site(self.file, title, origin)));
        let start = if std::mem::take(&mut self.is_in_line) { "\n" } else { "" };
        print_error(&format!("{start}{}\n{places}", headline.trim_end()));
    }
}

impl Console for Terminal<'_> {
    fn write(&mut self, text: &str) -> io::Result<()> {
        self.is_in_line = text.chars().next_back().map_or(self.is_in_line, |last| last != '\n');
        let mut output = io::stdout().lock();
        output.write_all(text.as_bytes()).and_then(|()| output.flush())
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        let mut bytes = Vec::new();
        let length = io::stdin().lock().read_until(b'\n', &mut bytes)?;
        Ok((length > 0).then(|| String::from_utf8_lossy(&bytes).trim_end_matches(['\n', '\r']).to_owned()))
    }

    fn warn_unset(&mut self, origin: Origin, variable: &str) {
        self.report(&format!("warning: `{variable}` was unset, so a comparison with it was false"), "in", &[origin]);
    }
}

pub(super) fn run(
    opened: &Opened,
    programs: impl Iterator<Item = Result<Program, Refusal>>,
    steps: Option<u32>,
) -> Result<Status, String> {
    let (mut terminal, mut status) = (Terminal { file: opened.named(), is_in_line: false }, Status::Success);
    for program in programs {
        let program = match program {
            Ok(program) => program,
            Err(refusal) => return refuse(opened, refusal, Format::Human),
        };
        match program.execute(&mut terminal, steps.map_or(u64::MAX, u64::from)) {
            Ending::Quit => break,
            Ending::Stuck(origins) => {
                terminal.report("note: the process stopped with threads that cannot move", "waits at", &origins)
            }
            Ending::Paused => {
                terminal.report(&format!("note: stopped after {}", counted(steps.unwrap_or(0).into(), "step")), "", &[])
            }
            Ending::Fault(origin, problem) => {
                terminal.report(&render::error_line(&problem), "faults", &[origin]);
                status = Status::Failure;
            }
            Ending::Refused(limit) => {
                terminal.report(&render::error_line(&limit), "", &[]);
                return Ok(Status::Inconclusive);
            }
            Ending::Console(error) if error.kind() == io::ErrorKind::BrokenPipe => break,
            Ending::Console(error) => return Err(format!("cannot use the terminal: {error}")),
            _ => {}
        }
    }
    Ok(status)
}
