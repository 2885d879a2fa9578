//! `file:` URIs and the paths that they stand for.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The path of a `file:` URI. There is none for a text that was never saved, such as `untitled:Untitled-1`.
pub fn to_path(uri: &Uri) -> Option<PathBuf> {
    let rest = percent_decode_str(uri.0.strip_prefix("file:")?).decode_utf8_lossy();
    let local = ["///", "//localhost/"].iter().find_map(|start| rest.strip_prefix(start));
    let path = match local {
        Some(path) if cfg!(windows) => PathBuf::from(path),
        Some(path) => Path::new("/").join(path),
        // This is `/folder/file`, or `//host/share/file` on Windows.
        None => PathBuf::from(&*rest),
    };
    path.is_absolute().then_some(path)
}

/// The path must be absolute.
pub fn of_path(path: &Path) -> Uri {
    let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let slashes = match path.as_bytes() {
        [b'/', b'/', ..] if cfg!(windows) => "",
        [b'/', ..] => "//",
        _ => "///",
    };
    // The colon of a drive stays as it is.
    let (drive, rest) = path.split_at(path.find('/').unwrap_or(0));
    Uri(format!("file:{slashes}{drive}{}", utf8_percent_encode(rest, ESCAPED)))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_path_comes_back_from_its_uri() {
        let path = Path::new("/my agents/größe #1 [50%]?.agent");
        assert_eq!(of_path(path).0, "file:///my%20agents/gr%C3%B6%C3%9Fe%20%231%20%5B50%25%5D%3F.agent");
        assert_eq!(to_path(&of_path(path)).unwrap(), path);
        for uri in ["file:/a b/c", "file://localhost/a%20b/c"] {
            assert_eq!(to_path(&Uri(uri.into())).unwrap(), Path::new("/a b/c"));
        }
        assert_eq!(to_path(&Uri("untitled:Untitled-1".into())), None);
    }
}
