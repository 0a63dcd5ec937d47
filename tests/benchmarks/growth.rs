//! How the time and the memory of `lint` grow with the text:
//!
//!     cargo bench --bench growth [-- MODEL.dve...]
//!
//! Each model is measured once and ten times over, with the names of each copy made its own. Without
//! models, it measures the made-up texts of `shapes.txt`, and lists those that grow fastest first.

#[expect(dead_code, reason = "it runs no check")]
mod measure;
#[expect(dead_code, reason = "only the tests ask what a shape gets")]
#[path = "../end_to_end/shapes.rs"]
mod shapes;

use std::path::Path;
use std::process::ExitCode;

use measure::{Measure, Result, measure};

const ROUNDS: usize = 4_000;
const KEYWORDS: &str = "accept and assert byte channel commit const effect false guard imply init int not or \
    process state sync trans true";

fn lint(folder: &Path, file: &str, runs: usize) -> Result<Measure> {
    // A text with errors ends with status 1.
    let script = r#""$0" lint "$1" --format json >/dev/null; [ $? -le 1 ]"#;
    measure(folder, &["sh", "-c", script, &measure::binary(), file], runs)
}

fn repeated(model: &str, copies: usize) -> String {
    let body = model.rsplit_once("system").map_or(model, |(body, _)| body);
    let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let mut text = Vec::new();
    for copy in 0..copies {
        for word in body.as_bytes().chunk_by(|a, b| is_letter(a) == is_letter(b)) {
            text.extend(word);
            let is_word = is_letter(&word[0]) && !word[0].is_ascii_digit();
            if is_word && KEYWORDS.split(' ').all(|keyword| keyword.as_bytes() != word) {
                text.push(b'a' + copy as u8);
            }
        }
    }
    String::from_utf8_lossy(&text).into_owned() + "system async;"
}

fn row(name: &str, [small, large]: &[Measure; 2]) -> String {
    let (times, sizes) = (large.seconds / small.seconds, large.peak_bytes / small.peak_bytes);
    let [few, many] = [small, large].map(|measure| measure.peak_bytes / 1e6);
    format!("| {name} | {:.2} | {:.2} | {times:.1} | {few:.0} | {many:.0} | {sizes:.1} |", small.seconds, large.seconds)
}

fn run() -> Result<()> {
    let (folder, models) =
        (tempfile::tempdir()?, Vec::from_iter(std::env::args().skip(1).filter(|word| word != "--bench")));
    let folder = folder.path();
    println!("| Text | Seconds | Ten times | Ratio | MB | Ten times | Ratio |\n|---|--:|--:|--:|--:|--:|--:|");
    for model in &models {
        let text = std::fs::read_to_string(model)?;
        let of = |copies| -> Result<Measure> {
            std::fs::write(folder.join("m.dve"), repeated(&text, copies))?;
            lint(folder, "m.dve", 3)
        };
        println!("{}", row(&Path::new(model).file_name().unwrap_or_default().to_string_lossy(), &[of(1)?, of(10)?]));
    }
    let mut rows = Vec::new();
    for shape in shapes::all().filter(|_| models.is_empty()) {
        let of = |rounds| {
            shape.write(folder, rounds);
            lint(folder, shape.file(), 1)
        };
        let pair = [of(ROUNDS)?, of(10 * ROUNDS)?];
        rows.push((pair[1].seconds / pair[0].seconds, row(&shape.title, &pair)));
    }
    rows.sort_by(|a, b| b.0.total_cmp(&a.0));
    rows.iter().for_each(|(_, row)| println!("{row}"));
    Ok(())
}

fn main() -> ExitCode {
    measure::exit(run())
}
