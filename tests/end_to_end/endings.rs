//! A closed pipe and Ctrl-C end the command line cleanly.

use std::process::Stdio;

use crate::command::Folder;
use crate::models::*;

#[test]
fn a_closed_pipe_keeps_the_status_and_says_nothing() {
    let folder = Folder::with(long_run(10_000));
    folder.write("bad.dve", "byte x = y;\n".repeat(2_000));
    folder.write("talks.ccs", "(define Talk () ~display(\"again\"): Talk)\n(Talk)");
    let cases = [
        ("check m.dve", 1),
        ("check m.dve --format json", 1),
        ("lint bad.dve", 1),
        ("lint bad.dve --format sarif", 1),
        ("run m.dve --steps 5000", 0),
        ("run talks.ccs", 0),
        ("graph m.dve", 0),
        ("expand m.dve", 0),
        ("completions bash", 0),
        ("--help", 0),
    ];
    for (words, status) in cases {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command().args(words.split(' ')).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(status), ""), "{words}");
    }
}

#[cfg(unix)]
#[test]
fn an_interrupt_gives_no_verdict_and_spares_the_saved_trace() {
    use std::os::unix::process::ExitStatusExt;

    use sysinfo::{Pid, Signal};

    use crate::command::watching;
    use crate::editor::eventually;

    let folder = Folder::with(endless());
    folder.write("t.json", "old");
    let mut command = folder.command();
    command.args(["check", "m.dve", "--trace-out", "t.json"]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let pid = Pid::from_u32(child.id());
    // Its memory shows that the search is under way.
    eventually(|| watching(pid).process(pid).unwrap().memory() > 100 << 20);
    watching(pid).process(pid).unwrap().kill_with(Signal::Interrupt);
    // A test that runs as a background job inherits a shell's deafness to the signal.
    std::thread::sleep(std::time::Duration::from_millis(300));
    let is_deaf = child.try_wait().unwrap().is_none() && ignores_interrupts();
    is_deaf.then(|| watching(pid).process(pid).unwrap().kill_with(Signal::Term));
    eventually(|| child.try_wait().unwrap().is_some());
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.signal(), output.stdout, output.stderr),
        (Some(if is_deaf { 15 } else { 2 }), vec![], vec![])
    );
    assert_eq!(std::fs::read_to_string(folder.path("t.json")).unwrap(), "old");
}

#[cfg(unix)]
fn ignores_interrupts() -> bool {
    std::process::Command::new("sh").args(["-c", "kill -INT $$"]).status().unwrap().success()
}
