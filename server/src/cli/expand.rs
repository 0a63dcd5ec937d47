//! `statelens expand`

use clap::{Arg, ArgMatches, Args};
use statelens_analysis::checks::{self, Flags, Request};

use super::check::{Format, refuse};
use super::files::ModelFile;
use super::{Status, print};

const FLAGS_THAT_MATTER: [&str; 6] = ["file", "language", "define", "ltl", "properties", "only"];

#[derive(Args)]
#[command(mut_args = |flag: Arg| if FLAGS_THAT_MATTER.contains(&flag.get_id().as_str()) { flag } else { flag.hide(true) })]
pub(super) struct Arguments {
    #[command(flatten)]
    model: ModelFile,
    #[command(flatten)]
    flags: Flags,
}

pub(super) fn run(arguments: Arguments, matches: &ArgMatches) -> Result<Status, String> {
    let request = Request::new(arguments.flags, matches);
    let opened = arguments.model.open(&request)?;
    match checks::expand(opened.named().document, &request) {
        Ok(text) => print(&text).map(|()| Status::Success),
        Err(refusal) => refuse(&opened, refusal, Format::Human),
    }
}
