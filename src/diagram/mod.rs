//! The diagram stage.
