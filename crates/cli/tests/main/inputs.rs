//! No file that was read is written.

use std::fs;

use crate::workspace::Workspace;

/// Neither destination may be `file`, under any of its names.
fn spares(space: &Workspace, command: &str, file: &str) {
    let before = space.read(file);
    fs::hard_link(space.path(file), space.path("hard.json")).unwrap();
    fs::create_dir_all(space.path("aside")).unwrap();
    let mut spellings = vec![format!("--report {file}"), format!("--report aside/../{file}")];
    if [".json", ".csv", ".ass"].iter().any(|extension| file.ends_with(extension)) {
        spellings.push(format!("--output {file}"));
    }
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(file, space.path("soft.json")).unwrap();
        spellings.extend(["--output soft.json".into(), "--output hard.json".into()]);
    }
    for flags in spellings {
        assert!(space.refuse(&format!("{command} --work-limit 1000 {flags}")).contains("also the input"), "{flags}");
    }
    assert_eq!(space.read(file), before);
    ["hard.json", "soft.json"].iter().for_each(|link| _ = fs::remove_file(space.path(link)));
}

#[test]
fn the_tables_of_a_folder() {
    let space = Workspace::new("tables");
    for (problem, flags) in [("tariff", "--csv --rules"), ("tvbp", "--csv"), ("fap", "--connections 8")] {
        space.succeed(&format!("{problem} generate {flags} --output {problem}"));
        for table in space.path(problem).read_dir().unwrap() {
            let table = format!("{problem}/{}", table.unwrap().file_name().display());
            spares(&space, &format!("{problem} solve {problem}"), &table);
        }
        space.succeed(&format!("{problem} solve {problem} --work-limit 1000 --output {problem}/answer.json"));
    }
}

#[test]
fn the_files_that_flags_name() {
    let space = Workspace::new("flags");
    space.succeed("tariff generate --csv --rules --output t");
    space.succeed("tariff solve t --output now.csv");
    for file in ["t/offers.csv", "t/usage.csv", "t/rules.csv", "now.csv"] {
        spares(&space, "tariff solve t/offers.csv --usage t/usage.csv --rules t/rules.csv --current now.csv", file);
    }
    space.succeed("fap generate --sites 4 --output net.scen");
    space.succeed("fap solve net.scen --objective feasible --output start.ass");
    spares(&space, "fap solve net.scen --start start.ass", "start.ass");
    space.succeed("subscription generate --output s.json");
    assert!(space.refuse("subscription export s.json --format lp --output ./s.json").contains("also the input"));
}
