use tautline_fap::{Cell, Error, Generator, Instance, Plan, Relation, Trx};
use tautline_io::ErrorKind;

const SCENARIO: &str = "FORMAT { TYPE SCENARIO; VERSION 1; }
GENERAL_INFORMATION { SCENARIO_ID demo; SPECTRUM (3, 12); GLOBALLY_BLOCKED_CHANNELS 7;
  CO_SITE_SEPARATION 1; DEFAULT_CO_CELL_SEPARATION 4; HANDOVER_SEPARATION 3 2 1 0; # a comment { ;
  MINIMAL_SIGNIFICANT_INTERFERENCE 1e-3; MAXIMAL_TOLERABLE_INTERFERENCE 0.9; DEMAND_MODEL ABSOLUTE; }
CELLS {
  10{Old Mill;2;2;LOC(1.5,-2);LBC 4 3;}
  31 { |Zürich #1|; 1; 1; CCS 2; }
}
CELL_RELATIONS {
  10 31 { H 1; DA 2.5E-01 0.01; }
  31 10 { S 2; H 0; DA 0.5; }
}
";

const ASSIGNMENT: &str = "FORMAT { TYPE ASSIGNMENT; VERSION 1.0; }
GENERAL_INFORMATION { SCENARIO_ID demo; NAME |a # b { c|; }
CELLS { 10 { (5,0) (-, +); } 31 { (12, +); } }";

fn refusal<T: std::fmt::Debug>(result: Result<T, Error>) -> tautline_io::Error {
    match result {
        Err(Error::Input(error)) => error,
        other => panic!("expected bad input, got {other:?}"),
    }
}

#[test]
fn every_field_is_read() {
    let builder = Instance::builder(3..=12).name("demo").blocked([7]).co_site(1).co_cell(4).handover([3, 2, 1, 0]);
    let expected = builder
        .significant(0.001)
        .tolerable(0.9)
        .cell(Cell::new("10", "Old Mill", 2).sector(2).location(1.5, -2.0).blocked([3, 4]))
        .cell(Cell::new("31", "Zürich #1", 1).co_cell(2))
        .relation("10", "31", Relation::new().handover().interference(0.25, 0.01))
        .relation("31", "10", Relation::new().separation(2).interference(0.5, 0.0))
        .build();
    assert_eq!(Instance::from_scenario(SCENARIO), expected);
}

#[test]
fn scenarios_survive_a_round_trip() {
    for instance in [Instance::from_scenario(SCENARIO).unwrap(), Generator::new().seed(4).generate().unwrap()] {
        assert_eq!(Instance::from_scenario(&instance.to_scenario()), Ok(instance));
    }
}

#[test]
fn damage_gets_its_place_and_cause() {
    use ErrorKind::*;
    for (sound, damaged, kind, place, cause) in [
        ("TYPE SCENARIO", "TYPE ASSIGNMENT", Syntax, (1, 15), "the type SCENARIO"),
        ("(3, 12)", "(12, 3)", Invalid, (2, 41), "must ascend"),
        ("(3, 12)", "(0, 1000000000)", TooLarge, (2, 41), "channels in the spectrum"),
        ("CO_SITE_SEPARATION 1;", "", Invalid, (2, 1), "lacks CO_SITE_SEPARATION"),
        ("CO_SITE_SEPARATION", "CO_SITE_SEPERATION", Unknown, (3, 3), "did you mean \"CO_SITE_SEPARATION\""),
        ("3 2 1 0", "3 2 1", Syntax, (3, 80), "four hand-over separations"),
        ("ABSOLUTE", "TRAFFIC", Unsupported, (4, 91), "DEMAND_MODEL TRAFFIC"),
        (";2;2;", ";2;1000000000;", TooLarge, (6, 3), "TRXs in cell \"10\""),
        (";2;2;", ";2;2.5;", Syntax, (6, 17), "a whole number of TRXs"),
        ("31 { |Z", "10 { |Z", Duplicate, (7, 3), "cell \"10\" is given twice"),
        ("10 31 {", "10 32 {", Unknown, (10, 6), "unknown cell \"32\""),
        ("10 31 {", "10 10 {", Invalid, (10, 3), "related to itself"),
        ("31 10 {", "10 31 {", Duplicate, (11, 3), "given twice"),
        ("DA 0.5", "DA -0.5", Invalid, (11, 24), "not between 0 and"),
        ("DA 0.5", "DA NaN", Syntax, (11, 24), "an interference rating"),
        ("DA 0.5", "DA 0,5", Syntax, (11, 25), "with a decimal point"),
        ("H 0;", "S 1;", Duplicate, (11, 16), "S is given twice"),
    ] {
        let error = refusal(Instance::from_scenario(&SCENARIO.replacen(sound, damaged, 1)));
        assert_eq!((error.kind(), error.line().zip(error.column())), (kind, Some(place)), "{error}");
        assert!(error.cause().contains(cause), "{error}");
    }
}

#[test]
fn other_ratings_are_skipped_beside_those_by_area_and_refused_alone() {
    let both = Instance::from_scenario(&SCENARIO.replace("DA 0.5;", "DA 0.5; UT 7 1;"));
    assert_eq!(both.unwrap(), Instance::from_scenario(SCENARIO).unwrap());
    let error = refusal(Instance::from_scenario(&SCENARIO.replace("DA ", "UT ")));
    assert_eq!((error.kind(), error.line()), (ErrorKind::Unsupported, Some(10)));
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for (end, _) in SCENARIO.trim_end().char_indices() {
        assert!(refusal(Instance::from_scenario(&SCENARIO[..end])).line().is_some());
    }
    for (end, _) in ASSIGNMENT.char_indices() {
        assert!(refusal(Plan::from_assignment(&ASSIGNMENT[..end])).line().is_some());
    }
}

#[test]
fn plans_are_read_and_written_in_every_form() {
    let (instance, plan) = (Instance::from_scenario(SCENARIO).unwrap(), Plan::from_assignment(ASSIGNMENT).unwrap());
    assert_eq!(plan.trxs("10"), [Trx::Fixed(5), Trx::Unassigned]);
    assert_eq!(Plan::from_assignment(&plan.to_assignment(&instance)).as_ref(), Ok(&plan));
    assert_eq!(Plan::from_json(&plan.to_json()).unwrap().trxs("10"), [Trx::Changeable(5), Trx::Unassigned]);
    let rows = ["cell,site,sector,trx,role,channel,fixed", "10,Old Mill,2,0,BCCH,5,yes", "10,Old Mill,2,1,TCH,,no"];
    assert!(plan.to_csv(&instance).contains(&rows.join("\n")));
    assert!(
        refusal(Plan::from_assignment(&ASSIGNMENT.replace("(-, +)", "(-, 0)"))).cause().contains("cannot be fixed")
    );
    assert_eq!(refusal(Plan::from_assignment(&ASSIGNMENT.replace("31 {", "10 {"))).kind(), ErrorKind::Duplicate);
}

#[test]
fn the_generator_repeats_and_refuses_nonsense() {
    let generator = Generator::new().sites(7).sectors(2).demand(3..=3);
    let instance = generator.generate().unwrap();
    assert_eq!((instance.cells().len(), instance.trxs()), (14, 42));
    assert_eq!(generator.generate().as_ref(), Ok(&instance));
    assert_ne!(generator.seed(1).generate().unwrap().cells(), instance.cells());
    assert_eq!(refusal(Generator::new().sites(usize::MAX).generate()).kind(), ErrorKind::TooLarge);
    assert_eq!(refusal(Generator::new().channels(i64::MAX).generate()).kind(), ErrorKind::TooLarge);
    assert_eq!(refusal(Generator::new().sectors(0).generate()).kind(), ErrorKind::Invalid);
}
