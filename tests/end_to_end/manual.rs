//! The models, the commands and the links that the manual shows.

use std::path::{Path, PathBuf};

use crate::command::Folder;

fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs.filter(|path| path.is_file()).chain([root.join("README.md")]);
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap().replace('\r', ""))).collect()
}

/// Each with its language.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

#[test]
fn every_command_runs() {
    let mut count = 0;
    for (path, page) in pages() {
        let folder = Folder::with_examples();
        for line in blocks(&page).filter(|(language, _)| *language == "sh").flat_map(|(_, block)| block.lines()) {
            if let Some(words) = line.strip_prefix("statelens ").or(line.strip_prefix("cargo run --release -- ")) {
                let ran = folder.run(words.split(" > ").next().unwrap());
                assert!(ran.status <= 1 && !ran.err.contains("error"), "{}: {line}: {}", path.display(), ran.err);
                count += 1;
            }
        }
    }
    assert!(count > 10, "{count}");
}

#[test]
fn the_models_in_the_language_pages_can_be_checked() {
    let mut languages = Vec::new();
    for (_, page) in pages().into_iter().filter(|(path, _)| !path.ends_with("cli.md") && !path.ends_with("tutorial.md"))
    {
        for (language, model) in blocks(&page).filter(|(name, _)| ["dve", "vml", "rccs", "xta"].contains(name)) {
            let ran = Folder::with(model).run(&format!("check m.dve --language {language}"));
            assert!(ran.status <= 1 && ran.err.is_empty(), "{model}{}", ran.err);
            languages.push(language.to_owned());
        }
    }
    languages.sort();
    languages.dedup();
    assert_eq!(languages, ["dve", "rccs", "vml", "xta"]);
}

/// A `dve` block is the model, a `diff` block edits it, and a `console` block has a command and
/// lines of its output, with `...` for those left out.
#[test]
fn the_tutorial_goes_as_it_says() {
    let (folder, mut model, mut commands) = (Folder::with(""), String::new(), 0);
    for (language, block) in blocks(&include_str!("../../docs/tutorial.md").replace('\r', "")) {
        match language {
            "dve" => model = block.to_owned(),
            "diff" => {
                for hunk in block.split("@@\n") {
                    let side = |other| {
                        let kept = hunk.lines().filter(|line| !line.starts_with(other));
                        String::from_iter(kept.map(|line| format!("{}\n", line.get(1..).unwrap_or_default())))
                    };
                    assert_eq!(model.matches(&side('+')).count(), 1, "{hunk}");
                    model = model.replace(&side('+'), &side('-'));
                }
            }
            "console" => {
                folder.write("lock.dve", &model);
                for exchange in block.split("$ statelens ").skip(1) {
                    let (words, shown) = exchange.split_once('\n').unwrap();
                    let ran = folder.run(words);
                    let output = ran.out + &ran.err;
                    shown.split("...\n").for_each(|part| assert!(output.contains(part), "{words}:\n{output}"));
                    commands += 1;
                }
            }
            _ => {}
        }
    }
    assert!(commands > 4);
}

#[test]
fn every_link_leads_somewhere() {
    for (path, page) in pages() {
        let prose = String::from_iter(page.split('`').step_by(2));
        for link in prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_anchor = || {
                let text = std::fs::read_to_string(&target).unwrap().to_lowercase().replace('`', "").replace(' ', "-");
                text.lines().any(|line| line.starts_with('#') && line.trim_start_matches(['#', '-']) == anchor)
            };
            assert!(target.exists() && (anchor.is_empty() || has_anchor()), "{}: {link}", path.display());
        }
    }
}
