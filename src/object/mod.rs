//! The object stage.
