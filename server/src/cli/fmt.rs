//! `statelens fmt`

use std::path::Path;

use clap::Args;
use statelens_analysis::ide::{self, FormatStyle};

use super::files::{ModelPaths, Opened};
use super::{Status, fail, print};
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
        .map(|file| file.and_then(|(path, source)| format(&path, &source, arguments.check)).unwrap_or_else(fail));
    statuses.max().unwrap_or(Status::Success)
}

fn format(path: &Path, source: &Source, only_check: bool) -> Result<Status, String> {
    let opened = Opened::new(path, source);
    let formatted = ide::format(opened.named().document, &FormatStyle::default());
    let formatted = formatted.map_err(|problem| format!("cannot format {}: {problem}", path.display()))?;
    if formatted == *source.text {
        Ok(Status::Success)
    } else if only_check {
        print(&format!("{} is not formatted\n", path.display())).map(|()| Status::Failure)
    } else {
        source.rewrite(path, &formatted).map(|()| Status::Success)
    }
}
