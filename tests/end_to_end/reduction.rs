//! `check --por`
