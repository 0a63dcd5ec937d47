//! The command line and the tables of the benchmarks that run on a folder of BEEM models.

use std::path::PathBuf;

use walkdir::WalkDir;

use crate::measure::Result;

pub(crate) struct Arguments {
    pub(crate) runs: usize,
    files: Vec<PathBuf>,
    /// What to run. None means all.
    names: Vec<String>,
}

impl Arguments {
    /// Reads `FOLDER [--runs N] [NAME...]`.
    pub(crate) fn parse(benchmark: &str) -> Result<Self> {
        let usage = || format!("usage: cargo bench --bench {benchmark} -- FOLDER [--runs N] [NAME...]");
        let mut words = std::env::args().skip(1).filter(|word| word != "--bench");
        let mut arguments = Self { runs: 3, files: Vec::new(), names: Vec::new() };
        for entry in WalkDir::new(words.next().ok_or_else(usage)?).sort_by_file_name() {
            arguments.files.push(entry?.into_path());
        }
        while let Some(word) = words.next() {
            match word.as_str() {
                "--runs" => arguments.runs = words.next().and_then(|runs| runs.parse().ok()).ok_or_else(usage)?,
                _ => arguments.names.push(word),
            }
        }
        Ok(arguments)
    }

    /// Fails on a name that is not one of `known`.
    pub(crate) fn allow(&self, known: &[&str]) -> Result<()> {
        match self.names.iter().find(|name| !known.contains(&name.as_str())) {
            Some(name) => Err(format!("there is no `{name}`; choose from {}", known.join(", ")).into()),
            None => Ok(()),
        }
    }

    pub(crate) fn wants(&self, name: &str) -> bool {
        self.names.is_empty() || self.names.iter().any(|wanted| wanted == name)
    }

    pub(crate) fn file(&self, model: &str, extension: &str) -> Result<PathBuf> {
        let name = format!("{model}.{extension}");
        let found = self.files.iter().find(|file| file.file_name().is_some_and(|found| *found == *name));
        Ok(found.ok_or_else(|| format!("the folder has no {name}"))?.clone())
    }
}

/// A Markdown table, printed row by row, of a name, a number of states and figures.
pub(crate) struct Table {
    digits: Vec<usize>,
    rows: Vec<Vec<f64>>,
}

impl Table {
    /// Each column of figures has a heading and its digits after the point.
    pub(crate) fn new(first: &str, columns: &[(&str, usize)]) -> Self {
        let headings: String = columns.iter().map(|(heading, _)| format!(" {heading} |")).collect();
        println!("\n| {first} | States |{headings}\n|---|--:|{}", "--:|".repeat(columns.len()));
        Self { digits: columns.iter().map(|&(_, digits)| digits).collect(), rows: Vec::new() }
    }

    pub(crate) fn add(&mut self, name: &str, states: f64, figures: &[f64]) {
        let digits = states.to_string();
        let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
        self.print(name, &groups.join(","), figures);
        self.rows.push(figures.to_vec());
    }

    pub(crate) fn add_means(&self) {
        let mean =
            |column| self.rows.iter().map(|row: &Vec<f64>| f64::ln(row[column])).sum::<f64>() / self.rows.len() as f64;
        let means: Vec<f64> = (0..self.digits.len()).map(|column: usize| mean(column).exp()).collect();
        self.print("geometric mean", "", &means);
    }

    fn print(&self, name: &str, states: &str, figures: &[f64]) {
        let cells = figures.iter().zip(&self.digits).map(|(figure, &digits)| format!(" {figure:.digits$} |"));
        println!("| {name} | {states} |{}", String::from_iter(cells));
    }
}
