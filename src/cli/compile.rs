//! `rhombot compile`.

use super::Status;
use crate::files::{Error, Result};

#[derive(clap::Args)]
pub struct Options {}

pub fn execute(_: Options) -> Result<Status> {
    Err(Error::new("`compile` is not built yet"))
}
