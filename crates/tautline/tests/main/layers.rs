//! Each module of the engine uses only those before it, and imports from the module so that this shows.

use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 15] = [
    "clock",
    "error",
    "bits",
    "graph",
    "domain",
    "learn",
    "propagate",
    "constraints",
    "presolve",
    "local",
    "relax",
    "search",
    "model",
    "oracle",
    "textbook",
];

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

#[test]
fn the_layers_go_one_way() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut faults = Vec::new();
    for file in sources(&root).into_iter().filter(|file| !file.ends_with("lib.rs")) {
        let parts: Vec<&str> = file.strip_prefix(&root).unwrap().iter().map(|part| part.to_str().unwrap()).collect();
        let own = LAYERS.iter().position(|&layer| layer == parts[0].trim_end_matches(".rs"));
        let own = own.unwrap_or_else(|| panic!("{} is in no layer", file.display()));
        // Tests may use the whole crate.
        if parts.iter().any(|part| part.trim_end_matches(".rs") == "tests") {
            continue;
        }
        let text = fs::read_to_string(&file).unwrap();
        let code =
            text.lines().take_while(|&line| line != "mod tests {").filter(|line| !line.trim_start().starts_with("//"));
        // So many steps up lead out of the module.
        let escape = "super::".repeat(parts.len() - usize::from(file.ends_with("mod.rs")));
        for line in code {
            let is_allowed =
                |path: &str| LAYERS[..=own].iter().any(|layer| path.split([':', ')']).next() == Some(layer));
            if !line.split("crate::").skip(1).all(is_allowed) || line.contains(&escape) {
                faults.push(format!("{}: {}", parts.join("/"), line.trim()));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
