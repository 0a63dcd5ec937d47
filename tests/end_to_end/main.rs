//! Tests that drive the built binary, as editors and scripts do.

mod cli;
mod cluster;
mod command;
mod connection;
mod debugger;
mod editor;
mod endings;
mod endurance;
mod escaping;
mod formats;
mod limits;
mod lsp_checks;
mod lsp_documents;
mod lsp_features;
mod lsp_lifecycle;
mod manual;
mod models;
mod rccs;
mod reduction;
mod saved_files;
mod several_files;
mod shapes;
mod traces;
mod uppaal;
