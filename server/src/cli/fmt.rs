//! `statelens fmt`

use std::path::Path;

use clap::Args;
use statelens_analysis::ide::{self, FormatStyle};

use super::files::{ModelPaths, Opened};
use super::{Status, fail, print, print_error};
use crate::source::Source;

#[derive(Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    paths: ModelPaths,
    /// Change nothing; list the files that would change, and fail if there is one
    #[arg(long)]
    check: bool,
}

pub(super) fn run(arguments: &Arguments) -> Status {
    let statuses = arguments
        .paths
        .read()
        .map(|file| file.and_then(|(path, source)| format(&path, &source, arguments)).unwrap_or_else(fail));
    statuses.max().unwrap_or(Status::Success)
}

fn format(path: &Path, source: &Source, arguments: &Arguments) -> Result<Status, String> {
    let opened = Opened::new(path, source, &Default::default());
    let Some(formatted) = ide::format(opened.named().document, &FormatStyle::default()) else {
        if arguments.paths.names(path) {
            print_error(&format!("note: {} is left as it is, since its language has no formatter\n", path.display()));
        }
        return Ok(Status::Success);
    };
    let formatted = formatted.map_err(|problem| format!("cannot format {}: {problem}", path.display()))?;
    if formatted == *source.text {
        Ok(Status::Success)
    } else if arguments.check {
        print(&format!("{} is not formatted\n", path.display())).map(|()| Status::Failure)
    } else {
        source.rewrite(path, &formatted).map(|()| Status::Success)
    }
}
