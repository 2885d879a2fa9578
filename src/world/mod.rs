//! The world stage.
