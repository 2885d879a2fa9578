//! `rhombot dot`.

use super::Status;
use crate::files::{Error, Result};

#[derive(clap::Args)]
pub struct Options {}

pub fn execute(_: Options) -> Result<Status> {
    Err(Error::new("`dot` is not built yet"))
}
