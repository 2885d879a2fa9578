//! Every reader against damaged files. `FUZZ_ROUNDS=100000 cargo test --lib fuzz` makes the run longer.

use std::env;

use fastrand::Rng;

use super::*;

const ROUNDS: u64 = 600;

/// What the damage may insert: the edges of number types, and the marks of each format.
const SPLINTERS: [&[u8]; 30] = [
    b"\0",
    b"\xff",
    b"\xff\xff\xff\xff",
    b"\xff\xff\xff\x7f",
    b"-",
    b"-1",
    b"0",
    b"4294967295",
    b"999999999",
    b"1e308",
    b"nan",
    b"0x1p9999",
    b" ",
    b"\n",
    b"\r",
    b",",
    b"\"",
    b"#",
    b"\\\n",
    b"(",
    b")",
    b"<",
    b"/>",
    b"<!--",
    "é".as_bytes(),
    "\u{feff}".as_bytes(),
    b"end",
    b"list uchar ",
    b"np.",
    b"dtype=",
];

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn vox() -> Vec<u8> {
    let chunk = |name: &[u8], parts: &[&[u8]]| {
        [name, &words(&[parts.concat().len() as u32, 0]), &parts.concat()].concat()
    };
    let entry = |key: &str, value: &str| {
        [&words(&[1, key.len() as u32]), key.as_bytes(), &words(&[value.len() as u32]), value.as_bytes()]
            .concat()
    };
    let chunks = [
        chunk(b"SIZE", &[&words(&[3, 1, 1])]),
        chunk(b"XYZI", &[&words(&[2, 0, 2])]),
        chunk(b"nTRN", &[&words(&[0, 0, 1, 0, 0, 2]), &entry("_r", "17"), &entry("_t", "1 2 3")]),
        chunk(b"nGRP", &[&words(&[1, 0, 2, 2, 2])]),
        chunk(b"nSHP", &[&words(&[2, 0, 1, 0]), &entry("_f", "0")]),
        chunk(b"LAYR", &[&words(&[1]), &entry("_hidden", "1")]),
    ];
    [&b"VOX \0\0\0\0MAIN"[..], &words(&[0, chunks.concat().len() as u32]), &chunks.concat()].concat()
}

fn sound_files() -> Vec<(Format, Vec<u8>)> {
    let triangle = words(&[0., 0., 0., 1., 0., 0., 0., 1., 1.].map(f32::to_bits));
    let ply = |format: &str, body: &[u8]| {
        let header = format!(
            "ply\nformat {format} 1.0\nobj_info num_cols 1\nelement vertex 3\nproperty float x\n\
             property float y\nproperty float z\nelement face 1\nproperty list int int vertex_indices\n\
             element tristrips 1\nproperty list int int i\nelement range_grid 2\nproperty list int int i\n\
             end_header\n"
        );
        [header.as_bytes(), body].concat()
    };
    let texts = [
        (Format::List, "# z y x\n[(0, 0, 0),\n(1, 1, 0)]\n2,0;0,0;0,0\n"),
        (Format::List, "a title\n\"x\" \"y\" \"z\"\n\"1\" 0 0 0\n\"2\" 1 1 0\n"),
        (Format::List, "//id,X,Y,Z\n2\n1,0,0,0\n2,1,1,0\n"),
        (Format::List, "array([[0, 0, 0],\n [np.int64(1), 1, 0]], dtype=int32)"),
        (Format::List, "x,y,z,note\n0,0,0,\"a\n\"\"b\"\" #\"\n1,1,0,c\n"),
        (Format::Obj, "v 0 0 0\nv 1 0 0\nv 0 1 1\nv .2 .2 .2\nl 1 2\nf 1/1 2//2 \\\n -1 3\nf 1 2\n"),
        (Format::Off, "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 1\n3 0 1 2\n"),
        (
            Format::Stl,
            "solid a\nfacet normal 0 0 0\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1-1\nend loop\nendfacet\nendsolid a\n",
        ),
        (
            Format::VisibleSim,
            "<?xml?><!-- a --><world gridSize='4,4,4'><blockList><block position=\"0,0,0\"/>\n\
             <blocksLine line=1 values='11'/><blockBox boxOrigin='0,0,0' boxSize='2,2,2'/><mesh/></blockList>\n\
             <targetList><target format='grid'><cell position='0,0,1'/></target></targetList></world>",
        ),
    ];
    let others = [
        (Format::Stl, [&[0; 80][..], &words(&[1, 0, 0, 0]), &triangle, &[0; 2]].concat()),
        (Format::Ply, ply("ascii", b"0 0 0\n1 0 0\n0 1 1\n3 0 1 2\n4 0 1 2 -1\n1 0\n0\n")),
        (
            Format::Ply,
            ply(
                "binary_little_endian",
                &[triangle.clone(), words(&[3, 0, 1, 2, 3, 0, 1, 2, 1, 0, 0])].concat(),
            ),
        ),
        (
            Format::Off,
            [b"OFF BINARY\n".into(), words(&[3, 1, 0]), triangle.clone(), words(&[3, 0, 1, 2])].concat(),
        ),
        (Format::Vox, vox()),
    ];
    texts.into_iter().map(|(format, text)| (format, text.into())).chain(others).collect()
}

fn damage(bytes: &mut Vec<u8>, random: &mut Rng) {
    let start = random.usize(..=bytes.len());
    let end = |length: usize| bytes.len().min(start + length);
    let splinter = SPLINTERS[random.usize(..SPLINTERS.len())];
    let (end, replacement) = match random.u8(..8) {
        0 => (bytes.len(), Vec::new()),
        1 => (end(random.usize(1..20)), Vec::new()),
        2 => (start, bytes[start..end(random.usize(1..60))].repeat(random.usize(1..4))),
        3 => (end(1), vec![random.u8(..)]),
        4 => (end(1), vec![random.u8(b'0'..=b'9')]),
        5 => (start, splinter.into()),
        _ => (end(splinter.len()), splinter.into()),
    };
    bytes.splice(start..end, replacement);
}

fn load(format: Format, bytes: Vec<u8>, voxels: bool) -> Result<Object> {
    let (reading, notes) = (Reading { size: Some(3), voxels, ..Reading::default() }, &mut Notes::default());
    reading.build(reading.parse(format, bytes, notes)?, notes)
}

/// Runs this test again in a process that is killed at 1 GB of memory, or at 10 ms of CPU time a file.
#[cfg(target_os = "linux")]
fn run_capped(files: u64) {
    let script = format!("ulimit -v 1000000 && ulimit -t {} && exec \"$0\" import::fuzz::", 1 + files / 100);
    let mut shell = std::process::Command::new("sh");
    let output = shell.args(["-c", &script]).arg(env::current_exe().unwrap()).env("FUZZ_CAPPED", "").output();
    let output = output.unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(report.contains("1 passed"), "{}: {report}", output.status);
}

#[test]
fn a_damaged_file_loads_or_is_refused_in_one_short_line() {
    let rounds = env::var("FUZZ_ROUNDS").map_or(ROUNDS, |rounds| rounds.parse().unwrap());
    #[cfg(target_os = "linux")]
    if env::var_os("FUZZ_CAPPED").is_none() {
        return run_capped(rounds * sound_files().len() as u64);
    }
    for (format, sound) in sound_files() {
        load(format, sound.clone(), false).unwrap();
        for seed in 0..rounds {
            let (mut bytes, mut random) = (sound.clone(), Rng::with_seed(seed));
            (0..=seed % 4).for_each(|_| damage(&mut bytes, &mut random));
            let outcome = std::panic::catch_unwind(|| load(format, bytes.clone(), seed % 5 == 0));
            let is_tidy = |message: String| message.len() < 700 && !message.contains(char::is_control);
            let is_fine = outcome
                .as_ref()
                .is_ok_and(|result| result.as_ref().err().is_none_or(|error| is_tidy(error.to_string())));
            assert!(is_fine, "{format:?} {}: {outcome:?}", bytes.escape_ascii());
        }
    }
}
