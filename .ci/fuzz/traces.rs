//! Any text is read as a saved trace, and replayed on the examples.
#![no_main]

#[path = "../../server/src/itf/read.rs"]
mod read;

use std::cell::LazyCell;

use statelens_analysis::runs::{Outset, Runnable};
use statelens_analysis::{FileId, Inputs, Language, Workspace};

const FORMAT_VERSION: u64 = 1;
const MODELS: [(Language, &str); 4] = [
    (Language::Dve, include_str!("../../examples/alternating-bit.dve")),
    (Language::Vml, include_str!("../../examples/peterson.vvm")),
    (Language::Rccs, include_str!("../../examples/last-seat.ccs")),
    (Language::Xml, include_str!("../../examples/crossing.xml")),
];

thread_local! {
    static OPEN: LazyCell<(Workspace, [FileId; 4])> = LazyCell::new(|| {
        let mut workspace = Workspace::default();
        let files = MODELS.map(|(language, text)| workspace.open(Inputs::new(language, text)));
        (workspace, files)
    });
}

fn replay(text: &str, (workspace, files): &(Workspace, [FileId; 4])) {
    let Ok(saved) = read::parse(text) else { return };
    for runnable in files.iter().filter_map(|&file| Runnable::for_saved(workspace.document(file), &saved).ok()) {
        let Some(simulator) = runnable.simulator(Outset::AsSaved(&saved)) else { continue };
        let (run, blocked) = saved.follow(&runnable, &simulator);
        let _ =
            (runnable.judge(&simulator, &run, saved.cycle_start.filter(|_| blocked.is_none())), simulator.trace(&run));
        let _ = blocked.map(|blocked| saved.explain(&blocked));
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| OPEN.with(|open| replay(text, open)));
