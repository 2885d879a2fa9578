//! The replay stage.
