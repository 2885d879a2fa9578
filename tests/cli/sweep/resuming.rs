//! Resuming from a CSV file that something else has touched.

use std::fs;

use itertools::Itertools;

use super::{column, rows, shell, with_machines};
use crate::reference::script;
use crate::support::{Finished, Sandbox, project_file};

fn sweep(sandbox: &Sandbox, objects: &str) -> Finished {
    shell(sandbox, &format!("sweep idle.toml {objects} --csv r.csv"))
}

fn bytes(sandbox: &Sandbox, file: &str) -> Vec<u8> {
    fs::read(sandbox.path(file)).unwrap_or_default()
}

/// A sandbox with `r.csv`, which holds three rows, and the text of that file.
fn swept() -> (Sandbox, String) {
    let sandbox = with_machines();
    sweep(&sandbox, "line:1..3").exits(1);
    let text = sandbox.read("r.csv");
    (sandbox, text)
}

fn resaved(text: &str, change: impl Fn(usize, &mut Vec<String>), writer: &csv::WriterBuilder) -> Vec<u8> {
    let mut writer = writer.from_writer(Vec::new());
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
    for (index, record) in reader.records().enumerate() {
        let mut cells = record.unwrap().iter().map(String::from).collect();
        change(index, &mut cells);
        writer.write_record(cells).unwrap();
    }
    writer.into_inner().unwrap()
}

#[test]
fn rows_that_were_saved_anew_are_used_and_keep_their_bytes() {
    let (sandbox, text) = swept();
    let plain = csv::WriterBuilder::new();
    let note =
        |index, cells: &mut Vec<String>| cells.push(if index == 0 { "note" } else { "a\nb, ?" }.into());
    let like_pandas = |index: usize, cells: &mut Vec<String>| {
        cells.iter_mut().filter(|cell| cell.parse::<u64>().is_ok()).for_each(|cell| *cell += ".0");
        cells.insert(0, index.checked_sub(1).map_or(String::new(), |index| index.to_string()));
    };
    let like_r =
        |_, cells: &mut Vec<String>| cells.iter_mut().filter(|c| c.is_empty()).for_each(|c| *c += "NA");
    let with_exponents = |_, cells: &mut Vec<String>| {
        for cell in cells {
            *cell = cell.parse::<u64>().map_or(cell.clone(), |number| format!("{number:E}"));
        }
    };
    for saved in [
        resaved(&text, with_exponents, &plain),
        resaved(&text, like_pandas, &plain),
        resaved(&text, like_r, csv::WriterBuilder::new().quote_style(csv::QuoteStyle::Always)),
        resaved(&text, |_, cells| cells.reverse(), &plain),
        resaved(&text, note, &plain).iter().map(|&byte| if byte == b'?' { 0xe9 } else { byte }).collect(),
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
    ] {
        sandbox.write("r.csv", &saved);
        for taken in ["took 3 of 4 runs", "took 4 of 4 runs"] {
            let stderr = sweep(&sandbox, "line:1..4").exits(1).stderr;
            assert!(stderr.contains(taken), "{stderr}{}", String::from_utf8_lossy(&saved));
            assert!(bytes(&sandbox, "r.csv").starts_with(&saved));
        }
    }
}

#[test]
fn a_note_that_was_typed_into_the_last_row_leaves_it_whole() {
    let (sandbox, text) = swept();
    let (header, body) = text.trim_end().split_once('\n').unwrap();
    for ending in [",5\" ball\n", ",5\" ball", ",\"5\"\" ball\"\n", ",\"a\nb\" c\"\n", ""] {
        let saved = format!("{header},note\n{body}{ending}");
        sandbox.write("r.csv", &saved);
        let stderr = sweep(&sandbox, "line:1..4").exits(1).stderr;
        assert!(stderr.contains("took 3 of 4") && !stderr.contains("moved"), "{ending}: {stderr}");
        assert!(sandbox.read("r.csv").starts_with(&saved));
    }
}

#[test]
fn lines_that_are_no_rows_stay() {
    let (sandbox, text) = swept();
    let foreign = b"idle.toml,line:4,\"(4, 4, 0)\",30,0,coated,,,,,,,,\n# caf\xe9, 5\" wide\nTotal,,,54\n";
    let (header, body) = text.split_at(text.find('\n').unwrap() + 1);
    sandbox.write("r.csv", [header.as_bytes(), foreign, body.as_bytes()].concat());
    let stderr = sweep(&sandbox, "line:1..4").exits(1).stderr;
    assert!(
        stderr.contains("took 3 of 4") && stderr.contains("kept 3 lines that no sweep wrote"),
        "{stderr}"
    );
    assert!(bytes(&sandbox, "r.csv").ends_with(foreign));
}

#[test]
fn a_file_in_another_form_is_refused_untouched() {
    let (sandbox, text) = swept();
    for (saved, reason) in [
        (resaved(&text, |_, _| (), csv::WriterBuilder::new().delimiter(b';')), "with commas"),
        (text.encode_utf16().flat_map(u16::to_le_bytes).collect(), "in UTF-8"),
        (format!("My runs\n{text}").into(), "line 1"),
        (text.replacen(",steps,", ",moves,", 1).into(), "lacks the column `steps`"),
    ] {
        sandbox.write("r.csv", &saved);
        sweep(&sandbox, "line:1..4").refuses(&[reason, "neither resumed nor overwritten"]);
        assert_eq!(bytes(&sandbox, "r.csv"), saved);
    }
}

#[test]
fn a_repeated_run_keeps_a_row_that_says_the_same_and_moves_one_that_does_not() {
    let (sandbox, text) = swept();
    let noted = text.lines().map(|line| format!("{line},note\n")).join("");
    sandbox.write("r.csv", &noted);
    sandbox.write("idle.toml", script("renamed", "take"));
    assert!(!sweep(&sandbox, "line:1..3").stderr.contains("took"));
    assert_eq!(column(&rows(&sandbox, "r.csv"), "note"), ["note"; 3]);
    assert!(!sandbox.path("r.csv.replaced").exists());

    let before = sandbox.read("r.csv");
    let stderr = sweep(&sandbox, "line:1..3 --max-steps 1").stderr;
    assert!(stderr.contains("moved 3 outdated rows to r.csv.replaced"), "{stderr}");
    assert_eq!(column(&rows(&sandbox, "r.csv"), "outcome"), ["limit"; 3]);
    assert_eq!(sandbox.read("r.csv.replaced"), before);
}

#[test]
fn a_file_that_ends_anywhere_in_a_row_is_completed() {
    let (sandbox, text) = swept();
    let last_row = text.trim_end().rfind('\n').unwrap() + 1;
    for end in (last_row + 1..text.len()).rev().step_by(5) {
        sandbox.write("r.csv", &text[..end]);
        sweep(&sandbox, "line:1..3").exits(1);
        assert_eq!(sandbox.read("r.csv"), text, "cut at {end}");
    }
    assert!(sandbox.read("r.csv.replaced").contains("\nidle.toml,line:3,\"("));
}

/// The sweep reads its last object from a pipe, and so waits while its file is changed.
#[cfg(unix)]
#[test]
fn a_file_that_changes_during_the_sweep_is_left_as_it_is() {
    use std::io::Write;
    use std::process::Stdio;

    let sandbox = with_machines();
    let mut command = sandbox.command(&["sweep", "idle.toml", "line:1", "/dev/stdin", "--csv", "r.csv"]);
    command.args(["--threads", "1"]).stdin(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    while bytes(&sandbox, "r.csv").iter().filter(|&&byte| byte == b'\n').count() < 2 {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    let edited = sandbox.read("r.csv") + "my own row\n";
    sandbox.write("r.csv", &edited);
    child.stdin.take().unwrap().write_all(b"0 0 0\n").unwrap();
    let stderr = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    assert!(stderr.contains("something else changed it"), "{stderr}");
    assert!(sandbox.read("r.csv").starts_with(&edited));
}

#[test]
fn the_files_of_the_first_two_releases_open_whole() {
    for (file, arguments, runs) in [
        ("runs.csv", "wavefront-lean.toml line:1..2", 2),
        ("runs-2.csv", "wavefront-lean.toml,linked.toml line:1..2 --check --max-steps 600", 4),
        ("heaps-2.csv", "north.toml every:2 heap:6,1 --check", 7),
    ] {
        let sandbox = Sandbox::new();
        let released = |name| fs::read_to_string(project_file(&format!("tests/release/{name}"))).unwrap();
        for name in [file, "wavefront-lean.toml", "linked.toml", "north.toml"] {
            sandbox.write(name, released(name));
        }
        let json = shell(&sandbox, &format!("sweep {arguments} --csv {file} --json")).json();
        let machines = json["machines"].as_array().unwrap();
        assert_eq!(machines.iter().map(|machine| machine["runs"].as_u64().unwrap()).sum::<u64>(), runs);
        // The last column is a fingerprint, which a repeated run renews.
        let cells = |text: String| text.lines().map(|row| row.rsplit_once(',').unwrap().0).join("\n");
        assert_eq!(cells(sandbox.read(file)), cells(released(file)));
        assert!(!sandbox.path(&format!("{file}.replaced")).exists(), "{file}");
    }
}
