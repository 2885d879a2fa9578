//! MagicaVoxel files.

use super::{gives, import, nodes_of, refuses};
use crate::support::Sandbox;

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn chunk(name: &str, content: &[u8], children: &[u8]) -> Vec<u8> {
    [name.as_bytes(), &words(&[content.len() as u32, children.len() as u32]), content, children].concat()
}

fn file(chunks: &[Vec<u8>]) -> Vec<u8> {
    [b"VOX ".to_vec(), words(&[150]), chunk("MAIN", &[], &chunks.concat())].concat()
}

/// A model of `length` voxels in a row along x.
fn bar(length: u8) -> Vec<u8> {
    let voxels = (0..length).flat_map(|x| [x, 0, 0, 1]).collect();
    let size = chunk("SIZE", &words(&[length.into(), 1, 1]), &[]);
    [size, chunk("XYZI", &[words(&[length.into()]), voxels].concat(), &[])].concat()
}

fn dictionary(entries: &[[&str; 2]]) -> Vec<u8> {
    let texts =
        entries.iter().flatten().flat_map(|text| [words(&[text.len() as u32]), text.as_bytes().into()]);
    [words(&[entries.len() as u32])].into_iter().chain(texts).flatten().collect()
}

fn transform(id: u32, child: u32, attributes: &[[&str; 2]], frame: &[[&str; 2]]) -> Vec<u8> {
    let content = [words(&[id]), dictionary(attributes), words(&[child, u32::MAX, 0, 1]), dictionary(frame)];
    chunk("nTRN", &content.concat(), &[])
}

fn group(id: u32, children: &[u32]) -> Vec<u8> {
    chunk("nGRP", &[words(&[id, 0, children.len() as u32]), words(children)].concat(), &[])
}

fn shape(id: u32, model: u32) -> Vec<u8> {
    chunk("nSHP", &words(&[id, 0, 1, model, 0]), &[])
}

/// A bar of four, a bar of three turned by `rotation` at its end, and a hidden bar.
fn scene(root_rotation: &str, rotation: &str) -> Vec<u8> {
    file(&[
        bar(4),
        bar(3),
        transform(0, 1, &[], &[["_r", root_rotation]]),
        group(1, &[2, 4, 6]),
        transform(2, 3, &[], &[["_t", "2 0 0"]]),
        shape(3, 0),
        transform(4, 5, &[], &[["_t", "4 2 0"], ["_r", rotation]]),
        shape(5, 1),
        transform(6, 3, &[["_hidden", "1"]], &[["_t", "2 0 1"]]),
    ])
}

#[test]
fn a_scene_places_turns_and_hides_its_models() {
    let voxels = |list: &str| nodes_of("a.txt", list.replace('/', "\n"), &["--voxels"]);
    // 4 is no rotation, and 17 takes (x, y, z) to (−y, x, z).
    assert_eq!(nodes_of("a.vox", scene("4", "17"), &[]), voxels("0 0 0/1 0 0/2 0 0/3 0 0/3 1 0/3 2 0/3 3 0"));
    assert_eq!(
        nodes_of("a.vox", scene("17", "17"), &[]),
        voxels("3 0 0/3 1 0/3 2 0/3 3 0/2 3 0/1 3 0/0 3 0")
    );
}

#[test]
fn layers_go_by_their_ids_and_keyframes_by_their_numbers() {
    let long = nodes_of("a.vox", file(&[bar(4)]), &["--size=8"]);
    let layer =
        |id, attributes: &[[&str; 2]]| chunk("LAYR", &[words(&[id]), dictionary(attributes)].concat(), &[]);
    let on_layer = |id, layer, frames: &[&[[&str; 2]]]| {
        let head = words(&[id, 0, id + 1, u32::MAX, layer, frames.len() as u32]);
        chunk("nTRN", &[head, frames.iter().flat_map(|frame| dictionary(frame)).collect()].concat(), &[])
    };
    let scene = |rest: &[Vec<u8>]| file(&[&[bar(4), bar(1), group(0, &[1, 3]), shape(2, 0)], rest].concat());

    let layers = [layer(7, &[["_name", "W?rfel"], ["_hidden", "1"]]), layer(0, &[])];
    let parts = [on_layer(1, 0, &[&[]]), on_layer(3, 7, &[&[["_t", "0 1 0"]]]), shape(4, 1)];
    let layered = scene(&[&layers[..], &parts].concat());
    let latin1: Vec<u8> = layered.iter().map(|&byte| if byte == b'?' { 0xfc } else { byte }).collect();
    gives("a.vox", latin1, &long, "1 hidden part");

    let moving = on_layer(3, 0, &[&[["_f", "9"], ["_t", "0 1 0"]], &[["_f", "0"]]]);
    gives("a.vox", scene(&[on_layer(1, 0, &[]), moving, shape(4, 1)]), &long, "frame 0");
    let models = [words(&[0, 0, 2, 1]), dictionary(&[["_f", "5"]]), words(&[0]), dictionary(&[["_f", "0"]])];
    gives("a.vox", file(&[bar(4), bar(1), chunk("nSHP", &models.concat(), &[])]), &long, "frame 0");

    gives("a.vox", [file(&[]), bar(4), vec![0; 3]].concat(), &long, "skipped 3 bytes");
}

#[test]
fn gaps_that_close_are_reported_with_a_size_that_keeps_them() {
    let teeth: Vec<u8> = (0..31)
        .flat_map(|x| (0..5).map(move |y| [x, y, 0, 1]))
        .filter(|[x, y, ..]| x % 2 == 0 || *y == 0)
        .flatten()
        .collect();
    let voxels = chunk("XYZI", &[words(&[teeth.len() as u32 / 4]), teeth].concat(), &[]);
    let (comb, sandbox) = (file(&[chunk("SIZE", &words(&[31, 5, 1]), &[]), voxels]), Sandbox::new());
    let closed = import(&sandbox, "a.vox", &comb, &[]).exits(0).stderr;
    assert!(closed.contains("60 gaps between its voxels closed; --size 186 keeps them open"), "{closed}");
    let open = import(&sandbox, "a.vox", &comb, &["--size=186"]).exits(0).stderr;
    assert!(!open.contains("closed") && !sandbox.read("out.txt").contains("\n9 21 2\n"), "{open}");
}

#[test]
fn a_thin_limb_survives_scaling_down() {
    let sandbox = Sandbox::new();
    let finished = import(&sandbox, "a.vox", file(&[bar(200)]), &[]).exits(0);
    assert!(
        finished.stderr.contains("its size is 400") && !finished.stderr.contains("dropped"),
        "{finished:?}"
    );
    assert!(sandbox.read("out.txt").lines().last().unwrap().starts_with("48 "));
}

#[test]
fn bad_files_are_refused() {
    let sound = scene("4", "17");
    let nested = (0..50).fold(bar(1), |inner, _| chunk("MAIN", &[], &inner));
    let doubling = (0..40).map(|id| group(id, &[id + 1, id + 1])).chain([shape(40, 0), bar(1)]);
    refuses("a.vox", "PNG", &["MagicaVoxel"]);
    refuses("a.vox", &sound[..100], &["shorter"]);
    refuses("a.vox", file(&[nested]), &["byte 20"]);
    refuses("a.vox", file(&[bar(1), chunk("XYZI", &words(&[u32::MAX]), &[])]), &["malformed"]);
    refuses("a.vox", scene("4", "15"), &["scene node 4", "rotation"]);
    refuses("a.vox", file(&[bar(1), group(0, &[0])]), &["limit"]);
    refuses("a.vox", file(&doubling.collect::<Vec<_>>()), &["limit"]);
    refuses("a.vox", file(&[bar(1), shape(0, 9)]), &["missing"]);
    refuses(
        "a.vox",
        file(&[bar(9), transform(0, 1, &[], &[["_t", "2147483647 0 0"]]), shape(1, 0)]),
        &["limit"],
    );
    refuses("a.vox", file(&[]), &["no nodes"]);
    refuses("a.vox", file(&[bar(1), chunk("TDCZ", &words(&[2, 2, 2]), &[])]), &["Teardown", "not read"]);
}
