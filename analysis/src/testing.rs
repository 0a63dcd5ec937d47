//! Helpers for the tests of this crate.

use statelens_checker::Monitor;
use text_size::TextSize;

use crate::checks::{CheckReport, Plan, Request};
use crate::{Document, FileId, Inputs, Language, TextEdit, Workspace};

/// A file in a workspace of its own. `$0` in its text marks the cursor.
pub(crate) struct Fixture {
    workspace: Workspace,
    file: FileId,
    pub(crate) cursor: TextSize,
}

impl Fixture {
    pub(crate) fn new(text: &str) -> Self {
        Self::of(Inputs::new(Language::Dve, text))
    }

    pub(crate) fn of(inputs: Inputs) -> Self {
        let (mut workspace, cursor) = (Workspace::default(), (inputs.text.find("$0").unwrap_or(0) as u32).into());
        let file = workspace.open(Inputs { text: inputs.text.replacen("$0", "", 1).into(), ..inputs });
        Self { workspace, file, cursor }
    }

    pub(crate) fn document(&self) -> Document<'_> {
        self.workspace.document(self.file)
    }

    /// One line for each, with the text that it marks.
    pub(crate) fn diagnostics(&self) -> String {
        let document = self.document();
        let line = |found: &crate::Diagnostic| {
            format!("{:?} {} «{}» {}\n", found.severity, found.code, &document.text()[found.range], found.message)
        };
        document.diagnostics().iter().map(line).collect()
    }

    pub(crate) fn check(&self, flags: &str) -> Result<CheckReport, String> {
        let request = Request::parse(flags).map_err(|(_, problem)| problem)?;
        let plan = Plan::new(self.document(), &request, &Request::default())
            .map_err(|refusal| refusal.describe(self.document()))?;
        plan.run(true, &Monitor::default())
    }

    pub(crate) fn headlines(&self, flags: &str) -> String {
        match self.check(flags) {
            Ok(report) => report
                .results
                .iter()
                .map(|result| result.headline(result.model(self.document()).outline()))
                .collect::<Vec<_>>()
                .join("\n"),
            Err(problem) => format!("refused: {problem}"),
        }
    }

    pub(crate) fn edited(&self, edits: &[TextEdit]) -> String {
        TextEdit::apply(self.document().text(), edits)
    }
}
