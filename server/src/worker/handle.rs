//! The parent's side: start a child, pass on its news, and stop it.

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use super::{Job, News};

const CRASHED: &str = "the checker stopped without a result, perhaps because the system ran out of memory; \
    set a lower memory limit, and report this if it happens again";

/// Dropping it kills the check.
pub(crate) struct Worker(Option<Child>);

impl Worker {
    /// `tell` is called on another thread. Its last call always has `News::Ended`.
    pub(crate) fn start(job: Job, tell: impl Fn(News) + Send + 'static) -> Result<Self, String> {
        let mut command = Command::new(own_binary());
        let spawned = command.arg("worker").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = spawned.map_err(|error| format!("cannot start the checker ({error}); restart the server"))?;
        let (mut input, output) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        std::thread::spawn(move || {
            let job = serde_json::to_string(&job).expect("a job is plain data") + "\n";
            let lines =
                input.write_all(job.as_bytes()).ok().map(|()| BufReader::new(output).lines().map_while(Result::ok));
            for news in lines.into_iter().flatten().map_while(|line| serde_json::from_str(&line).ok()) {
                match news {
                    News::Progress(_) => tell(news),
                    News::Ended(_) => return tell(news),
                }
            }
            tell(News::Ended(Err(CRASHED.to_owned())));
        });
        Ok(Self(Some(child)))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            let _ = child.kill();
            // Giving back gigabytes takes a moment.
            std::thread::spawn(move || child.wait());
        }
    }
}

/// Where an upgrade has replaced the file, Linux still has the running one.
fn own_binary() -> PathBuf {
    std::env::current_exe().ok().filter(|path| path.exists()).unwrap_or_else(|| "/proc/self/exe".into())
}
