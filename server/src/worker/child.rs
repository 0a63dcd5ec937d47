//! The child's side: read a job, run it and report.

use std::io::Write;

use statelens_analysis::Workspace;
use statelens_analysis::checks::{CheckReport, Plan, Request};

use super::{Job, News, watched};
use crate::cli::Status;

pub(crate) fn serve() -> Result<Status, String> {
    let mut line = String::new();
    std::io::stdin().read_line(&mut line).map_err(|error| error.to_string())?;
    let job: Job =
        serde_json::from_str(&line).map_err(|error| format!("this command is for statelens's own use: {error}"))?;
    // The input closes when the parent dies, however it dies.
    std::thread::spawn(|| {
        let _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
        std::process::exit(Status::Inconclusive as i32);
    });
    send(&News::Ended(run(job)));
    Ok(Status::Success)
}

fn run(job: Job) -> Result<CheckReport, String> {
    let mut workspace = Workspace::default();
    let file = workspace.open(job.inputs);
    let document = workspace.document(file);
    let parse = |flags| Request::parse(flags).map_err(|(_, problem)| problem);
    let plan = Plan::new(document, &parse(&job.flags)?, &parse(&job.defaults)?)
        .map_err(|refusal| refusal.describe(document))?;
    drop(workspace);
    watched(|monitor| plan.run(job.survey, monitor), |pace| send(&News::Progress(pace)))
}

fn send(news: &News) {
    if let Ok(line) = serde_json::to_string(news) {
        // If the parent is gone, the watch on the input ends this process.
        let _ = writeln!(std::io::stdout(), "{line}");
    }
}
