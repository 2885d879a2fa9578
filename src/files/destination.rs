//! What the name of an output stands for, however it is spelt.

use std::io::{self, Write};
use std::path::{self, Path, PathBuf};
use std::{fs, iter};

/// As many symbolic links in a row as Linux follows.
const MAX_LINKS: usize = 40;

pub enum Destination {
    /// Standard output, or another descriptor that the shell has opened for this process.
    ///
    /// Opening its file anew would give a second position in that file, so that this output and the
    /// writes through the descriptor would overwrite each other.
    Inherited(Box<dyn Write + Send>),
    /// A device or a named pipe, which a rename would replace.
    Device,
    /// An ordinary file, which need not exist yet. The path is absolute, without links or `..`.
    File(PathBuf),
}

impl Destination {
    pub fn of(path: &Path) -> io::Result<Self> {
        if path == "-" {
            return Ok(Self::Inherited(Box::new(io::stdout())));
        }
        #[cfg(unix)]
        if let Some(writer) = descriptor::named_by(path)? {
            return Ok(Self::Inherited(writer));
        }
        match fs::metadata(path) {
            Ok(found) if !found.is_file() && !found.is_dir() => Ok(Self::Device),
            _ if path.to_string_lossy().ends_with(path::is_separator) => {
                Err(io::ErrorKind::IsADirectory.into())
            }
            // Writing goes through a symbolic link, also one whose target is yet to be made.
            _ => resolved(&links(path).last().expect("the path itself comes first")).map(Self::File),
        }
    }
}

/// Whether two paths of [`Destination::File`] are one file. The usual file systems of Windows and
/// macOS ignore case.
pub fn is_same(one: &Path, other: &Path) -> bool {
    one == other || cfg!(any(windows, target_os = "macos")) && one.as_os_str().eq_ignore_ascii_case(other)
}

/// The path, then its target if it is a symbolic link, and so on.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let target = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    iter::successors(Some(path::absolute(path).unwrap_or_else(|_| path.into())), target).take(1 + MAX_LINKS)
}

/// Like [`fs::canonicalize`], but the last parts of the path need not exist.
fn resolved(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|error| match path.parent().zip(path.file_name()) {
        Some((folder, name)) if error.kind() == io::ErrorKind::NotFound => Ok(resolved(folder)?.join(name)),
        _ => Err(error),
    })
}

#[cfg(unix)]
mod descriptor {
    use std::fs::{self, File};
    use std::io::{self, Write};
    use std::os::fd::{AsFd, BorrowedFd, RawFd};
    use std::os::unix::fs::MetadataExt;
    use std::path::Path;

    /// A copy of the descriptor that the path names: as `/dev/fd/3` does, through links as
    /// `/dev/stdout` does, or by being the very file that standard output or standard error goes to.
    pub fn named_by(path: &Path) -> io::Result<Option<Box<dyn Write + Send>>> {
        let file = match super::links(path).find_map(|link| number_in(&link)) {
            Some(number) => Some(inherited(number)?),
            None => [io::stdout().as_fd(), io::stderr().as_fd()].into_iter().find_map(|it| if_same(it, path)),
        };
        Ok(file.map(|file| Box::new(file) as _))
    }

    fn number_in(path: &Path) -> Option<RawFd> {
        let number = path.file_name()?.to_str()?.parse().ok()?;
        let folder = fs::canonicalize(path.parent()?).ok()?;
        let is_folder = |name| fs::canonicalize(name).is_ok_and(|known| known == folder);
        ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"].into_iter().any(is_folder).then_some(number)
    }

    fn inherited(number: RawFd) -> io::Result<File> {
        // SAFETY: These two commands only read flags, and give -1 for a number that is no descriptor.
        let [flags, mode] =
            [libc::F_GETFD, libc::F_GETFL].map(|command| unsafe { libc::fcntl(number, command) });
        // Every descriptor that this process has opened itself has the flag, and no inherited one can.
        if flags == -1 || flags & libc::FD_CLOEXEC != 0 || mode & libc::O_ACCMODE == libc::O_RDONLY {
            let reason = format!("the shell has not opened descriptor {number} for writing");
            return Err(io::Error::new(io::ErrorKind::InvalidInput, reason));
        }
        // SAFETY: The descriptor is open, and nothing in this process closes an inherited one.
        unsafe { BorrowedFd::borrow_raw(number) }.try_clone_to_owned().map(File::from)
    }

    fn if_same(descriptor: BorrowedFd, path: &Path) -> Option<File> {
        let identity = |found: fs::Metadata| (found.dev(), found.ino());
        let wanted = identity(fs::metadata(path).ok()?);
        let file = File::from(descriptor.try_clone_to_owned().ok()?);
        (identity(file.metadata().ok()?) == wanted).then_some(file)
    }
}
