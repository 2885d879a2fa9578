//! MagicaVoxel files.

use super::{import, nodes_of, refuses, survives_damage};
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
    survives_damage("a.vox", &sound);
}
