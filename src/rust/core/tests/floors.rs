//! The layout of docs/architecture.md, checked against the imports.

use std::fs::{read_dir, read_to_string};
use std::path::{Path, PathBuf};

/// From the ground up. A module may use only those on lower floors.
const FLOORS: [&[&str]; 7] = [
    &["numerics"],
    &["geometry"],
    &["pairs", "formats"],
    &["laws", "scans"],
    &["models"],
    &[
        "kfunction",
        "lengths",
        "currents",
        "grains",
        "points",
        "network",
        "image",
        "tracing",
        "describe",
        "diagnose",
    ],
    &["inference", "measures", "fitting"],
];

fn floor(module: &str) -> Option<usize> {
    FLOORS.iter().position(|floor| floor.contains(&module))
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn files(path: &Path) -> Vec<PathBuf> {
    match path.is_dir() {
        true => entries(path).iter().flat_map(|entry| files(entry)).collect(),
        false => vec![path.to_owned()],
    }
}

fn stem(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

/// The names that follow `prefix` in a file's code, its tests apart.
fn imports(file: &Path, prefix: &str) -> Vec<String> {
    let text = if stem(file) == "tests" { String::new() } else { read_to_string(file).unwrap() };
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
    let code: String = code.filter(|line| !line.trim_start().starts_with("//")).collect();
    let name = |rest: &str| rest.chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();
    code.split(prefix).skip(1).map(name).collect()
}

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

#[test]
fn each_module_uses_only_lower_floors() {
    for module in entries(&source()).iter().filter(|path| path.is_dir()) {
        let own = floor(stem(module)).unwrap_or_else(|| panic!("{module:?} has no floor"));
        for file in files(module) {
            for used in imports(&file, "crate::").iter().filter(|&used| used != stem(module)) {
                assert!(floor(used).is_none_or(|floor| floor < own), "{file:?} uses {used}");
            }
        }
    }
}

/// The source of the binding, which is checked here since its own crate cannot run tests without R.
fn binding() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../src")
}

/// Those of some files or folders that name each other after `prefix` in a circle, or that use such a circle.
fn in_circles(mut left: Vec<PathBuf>, prefix: &str) -> Vec<PathBuf> {
    let is_free = |module: &PathBuf, left: &[PathBuf]| {
        let mut used = files(module).into_iter().flat_map(|file| imports(&file, prefix));
        used.all(|used| left.iter().all(|other| other == module || stem(other) != used))
    };
    while let Some(free) = left.iter().position(|module| is_free(module, &left)) {
        left.remove(free);
    }
    left
}

#[test]
fn the_files_of_a_folder_import_each_other_in_no_circle() {
    let all = [files(&source()), files(&binding())].concat();
    let mut folders: Vec<PathBuf> = all.iter().map(|file| file.parent().unwrap().into()).collect();
    folders.sort();
    folders.dedup();
    for folder in folders {
        let left =
            in_circles(entries(&folder).into_iter().filter(|path| path.is_file()).collect(), "super::");
        assert!(left.is_empty(), "these import each other: {left:?}");
    }
}

#[test]
fn the_modules_of_the_binding_import_each_other_in_no_circle() {
    let left = in_circles(entries(&binding()), "crate::");
    assert!(left.is_empty(), "these import each other: {left:?}");
}
