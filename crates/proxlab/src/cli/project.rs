//! `proxlab project`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use proxlab::{Projection, Result, program};

use super::tell_all;

const EXAMPLE: &str = "\
Example:
  proxlab project --image phantom.npy --angles 0:180 --views 90 --bins 128 --out sinogram.npy";

/// Compute the sinogram of an image
#[derive(Args)]
#[command(after_help = EXAMPLE, long_about = None)]
pub struct Project {
    #[command(flatten)]
    projection: Projection,
    /// Where to write the sinogram, views x bins
    #[arg(long, value_name = "FILE.npy")]
    out: PathBuf,
}

impl Project {
    pub fn run(self) -> Result<ExitCode> {
        tell_all("warning", &program::project(&self.projection, &self.out)?);
        Ok(ExitCode::SUCCESS)
    }
}
