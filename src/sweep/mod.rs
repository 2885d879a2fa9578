//! The sweep stage.
