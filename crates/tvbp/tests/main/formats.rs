//! Reading and writing.

use std::fs;

use tautline_tvbp::{Generator, Instance, Options, Plan, check, solve};

const WEEK: &str = r#"{
"breaks": [{"name": "b1", "capacity": 2, "audience": 30, "audiences": {"kids": 1.5}},
  {"name": "b2", "capacity": 1, "audience": 11, "audiences": {"kids": 7}},
  {"name": "b3", "capacity": 1, "audience": 1200, "audiences": {"kids": 0}}],
"zones": {"prime": ["b1", "b2"], "mon": ["b2", "b3"]},
"packages": [{"name": "Müller", "size": 2, "audience": 40, "audiences": {"kids": 8.5}, "price": 1899.5,
  "sector": "cars", "shape": [{"zone": "prime", "min": 1}]}]}"#;

const BREAKS: &str = "Week 12\n\nBreak;CAPACITY;Audience;Audience: kids;Zone;Zone of day\nb1;2;30;1,5;prime;\nb2;1;11;7;prime;mon\n;;\nb3;1;1.200;0;;mon\n";
const PACKAGES: &str = "name;size;price;audience;AUDIENCE KIDS;sector\nMüller;2;1.899,50 €;40;8,5;cars\n";
const SHAPES: &str = "package\tzone\tmin\nMüller\tprime\t1\n";

#[test]
fn json_and_csv_say_the_same() {
    let instance = Instance::from_json(WEEK).unwrap();
    assert_eq!(Instance::from_csv(BREAKS, PACKAGES, None, Some(SHAPES)).unwrap(), instance);
    let answer = solve(&instance, &Options::new(), crate::work(9)).unwrap();
    assert_eq!(answer.objective().unwrap().to_string(), "1899.5");
    assert_eq!(
        answer.plan().unwrap().to_csv(&instance).trim_start_matches('\u{FEFF}'),
        "package,break,met,price,audience,reached,guarantee,audience kids,reached kids,guarantee kids\n\
         Müller,b1,yes,1899.5,30,41,40,1.5,8.5,8.5\nMüller,b2,yes,1899.5,11,41,40,7,8.5,8.5\n"
    );
}

#[test]
fn instances_and_plans_survive_a_round_trip() {
    let instance = Generator::new().packages(6).breaks(30).sectors(2).groups(3).generate().unwrap();
    assert_eq!(Instance::from_json(&instance.to_json()).unwrap(), instance);
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("tvbp-round-trip");
    let _absent = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    instance.to_csv().into_iter().for_each(|(name, text)| fs::write(folder.join(name.to_uppercase()), text).unwrap());
    let read = Instance::read(&folder).unwrap();
    assert_eq!(Instance::read(folder.join("BREAKS.CSV")).unwrap(), read);

    let answer = solve(&instance, &Options::new(), crate::work(2)).unwrap();
    let plan = answer.plan().unwrap();
    assert_eq!(check(&read, plan).ok(), answer.objective());
    assert_eq!(&Plan::from_json(&plan.to_json()).unwrap(), plan);
    assert_eq!(&Plan::from_csv(&plan.to_csv(&instance)).unwrap(), plan);

    fs::rename(folder.join("SHAPES.CSV"), folder.join("shape.csv")).unwrap();
    assert!(Instance::read(&folder).unwrap_err().to_string().ends_with(r#"unknown table; did you mean "shapes"?"#));
}

#[test]
fn json_errors_name_the_place_and_the_cause() {
    for (right, wrong, message) in [
        (
            r#""min": 1}"#,
            r#""min": 1}, {"zone": "mon"}"#,
            r#"packages[0].shape[1]: zones "prime" and "mon" of package "Müller" cross: both have break "b2""#,
        ),
        (r#"["b2", "b3"]"#, r#"["b2", "b33"]"#, r#"zones.mon[1]: unknown break "b33"; did you mean "b3"?"#),
        (r#"["b2", "b3"]"#, r#"["b2", "b2"]"#, r#"break "b2" is in zone "mon" twice"#),
        (r#""zone": "prime""#, r#""zone": "Prime""#, r#"unknown zone "Prime"; did you mean "prime"?"#),
        (r#""min": 1"#, r#""min": 2, "max": 1"#, "the minimum, 2, is above the maximum, 1"),
        (r#""sector""#, r#""secter""#, r#"did you mean "sector"?"#),
        (r#""kids": 8.5"#, r#""kid": 8.5"#, r#"no break has an audience for the group "kid"; did you mean "kids"?"#),
        (r#"{"kids": 7}"#, "{}", r#"breaks[1]: break "b2" has no audience for the group "kids""#),
        (r#""audience": 40, "audiences": {"kids": 8.5}, "#, "", "guarantees no audience"),
        (r#""name": "b3""#, r#""name": "b1""#, r#"breaks[2].name: break "b1" is given twice"#),
        ("1899.5", "-1", "packages[0].price: the price is negative"),
        ("1899.5", "1.00001", "more than 4 decimal places"),
        ("1200", "1e10", "the limit is 1000000000"),
        (r#""size": 2"#, r#""size": 1000000000"#, "too many spots"),
    ] {
        let error = Instance::from_json(&WEEK.replace(right, wrong)).unwrap_err().to_string();
        assert!(error.starts_with("line ") && error.contains(message), "{error}");
    }
}

#[test]
fn csv_errors_name_the_file_and_the_line() {
    let error =
        |breaks: &str, shapes: &str| Instance::from_csv(breaks, PACKAGES, None, Some(shapes)).unwrap_err().to_string();
    assert!(
        error(BREAKS, &format!("{SHAPES}Müller\tmon\t0\n")).starts_with(r#"shapes.csv:3: zones "prime" and "mon""#)
    );
    let read = |breaks: &str| Instance::from_csv(breaks, PACKAGES, None, Some(SHAPES)).unwrap();
    assert_eq!(read(&format!("{BREAKS}Total;4;1.241;8,5;;\n")), read(BREAKS));
    let two_sectors = Instance::from_csv(BREAKS, &format!("{PACKAGES}Other;1;5;1;;Cars\n"), None, None);
    assert!(two_sectors.unwrap_err().to_string().ends_with(r#""cars" and "Cars" differ only in letter case"#));
    assert!(error(&BREAKS.replace("b3", "b1"), SHAPES).starts_with(r#"breaks.csv:7: break "b1" is given twice"#));
    assert!(
        error(&BREAKS.replace("Zone of", "Zome of"), SHAPES)
            .contains(r#"unknown column "Zome of day"; did you mean "zone"?"#)
    );
    assert!(error(BREAKS, &SHAPES.replace("Müller", "Muller")).contains(r#"did you mean "Müller"?"#));
}

#[test]
fn the_generator_refuses_what_it_cannot_make() {
    for generator in [
        Generator::new().spots(3),
        Generator::new().breaks(0),
        Generator::new().breaks(usize::MAX),
        Generator::new().groups(7),
    ] {
        assert!(generator.generate().is_err());
    }
    assert_eq!(Generator::new().packages(2).breaks(3).spots(6).sectors(1).generate().unwrap().packages()[1].size(), 3);
}
