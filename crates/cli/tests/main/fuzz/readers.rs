//! One target for each format.

use tautline::Limits;

use super::fuzz;
use crate::workbooks::{TARIFF, parts, zipped};
use crate::workspace::Workspace;

fn briefly() -> Limits {
    Limits::none().with_work(20_000)
}

fn texts(files: impl IntoIterator<Item = (&'static str, String)>) -> Vec<String> {
    files.into_iter().map(|(_, text)| text).collect()
}

/// Solves an instance, if it was read, with the `solve`, `check` and `Options` in scope. It is whether it was read.
macro_rules! solves {
    ($instance:expr $(, $check_argument:expr)?) => {
        $instance.is_ok_and(|instance| {
            match solve(&instance, &Options::default(), briefly()) {
                Ok(answer) => answer.plan().into_iter().for_each(|plan| _ = check(&instance, plan $(, $check_argument)?).unwrap()),
                Err(error) => assert!(!format!("{error:?}").contains("Contract"), "{error}"),
            }
            true
        })
    };
}

#[test]
fn scenarios_and_assignments() {
    use tautline_fap::*;
    let instance = Generator::new().sites(2).sectors(2).generate().unwrap();
    fuzz(&[instance.to_scenario()], |files| solves!(Instance::from_scenario(&files[0])));

    let answer = solve(&instance, &Options::default(), Limits::none().with_solutions(1)).unwrap();
    let plan = answer.plan().unwrap();
    let is_valid = |plan: Plan| check(&instance, &plan).is_ok();
    fuzz(&[plan.to_assignment(&instance)], |files| Plan::from_assignment(&files[0]).is_ok_and(is_valid));
    fuzz(&[plan.to_json()], |files| Plan::from_json(&files[0]).is_ok_and(is_valid));
    fuzz(&[plan.to_csv(&instance)], |files| Plan::from_csv(&files[0]).is_ok_and(is_valid));
    fuzz(&texts(instance.to_csv()), |files| solves!(Instance::from_csv(&files[0], &files[1], &files[2])));
}

#[test]
fn workbooks() {
    use tautline_tariff::*;
    let (names, parts): (Vec<_>, Vec<_>) = parts(&TARIFF).into_iter().unzip();
    fuzz(&parts, |files| match tautline_io::sheets(&zipped(names.iter().zip(files))).as_deref() {
        Ok([usage, offers]) => solves!(Instance::from_csv(&usage.1, &offers.1, None).and_then(|own| own.over_months())),
        _ => false,
    });
    let (sound, mut random) = (zipped(names.iter().zip(&parts)), fastrand::Rng::with_seed(1));
    let is_refused = |_: &u32| {
        let mut bytes = sound.clone();
        bytes[random.usize(..sound.len())] = random.u8(..);
        tautline_io::sheets(&bytes).is_err()
    };
    assert!((0..1000).filter(is_refused).count() > 100);
}

#[test]
fn radio_links() {
    use tautline_fap::celar::*;
    let instance = Generator::new().connections(4).overloaded(true).generate().unwrap();
    fuzz(&texts(instance.to_texts()), |files| {
        solves!(Instance::from_texts(&files[0], &files[1], &files[2], &files[3]), Objective::Interference)
    });
}

#[test]
fn demands() {
    use tautline_demand::*;
    let instance = Generator::new().cells(4).demand(2).generate().unwrap();
    fuzz(&[instance.to_col()], |files| solves!(Instance::from_col(&files[0])));
    let (space, names) = (Workspace::new("fuzz-demand"), ["cells.csv", "links.csv"]);
    fuzz(&["cell,demand,spacing\na,2,3\nb,1,1\n".into(), "from,to,distance\na,b,2\n".into()], |files| {
        names.iter().zip(files).for_each(|(name, text)| space.write(name, text));
        solves!(Instance::read(space.path("")))
    });
    fuzz(&[instance.to_json()], |files| solves!(Instance::from_json(&files[0])));

    let answer = solve(&instance, &Options::default(), Limits::none()).unwrap();
    let is_valid = |plan: Plan| check(&instance, &plan).is_ok();
    fuzz(&[answer.plan().unwrap().to_csv(&instance)], |files| Plan::from_csv(&instance, &files[0]).is_ok_and(is_valid));
}

#[test]
fn subscriptions() {
    use tautline_subscription::*;
    let instance = Generator::new().catalogue(6, 8).exclusions(true).subscription(5, 4).generate().unwrap();
    fuzz(&[instance.to_json()], |files| solves!(Instance::from_json(&files[0])));
    fuzz(&["% a graph\n5 7 0\n2 3\n3\n1 4\n\n1 2\n".into()], |files| solves!(Instance::from_pace(&files[0])));

    let space = Workspace::new("fuzz-subscription");
    space.write("instance.json", instance.to_json());
    space.write("instance.gr", "3 3 0\n2\n3\n1\n");
    for (input, output) in [("instance.json", "plan.csv"), ("instance.gr", "plan.sol")] {
        space.succeed(&format!("subscription solve {input} --output {output}"));
        fuzz(&[space.read(output)], |files| {
            space.write(output, &files[0]);
            let code = space.run(&format!("subscription check {input} {output}")).code;
            assert!(matches!(code, Some(0..=2)), "{code:?}");
            code == Some(0)
        });
    }
}

#[test]
fn tariffs() {
    use tautline_tariff::*;
    let instance = Generator::new().contracts(3).services(3).caps(true).rules(true).generate().unwrap();
    fuzz(&[instance.to_json()], |files| solves!(Instance::from_json(&files[0])));
    fuzz(&texts(instance.to_csv()), |files| solves!(Instance::from_csv(&files[0], &files[1], Some(&files[2]))));

    let answer = solve(&instance, &Options::default(), Limits::none()).unwrap();
    let plan = answer.plan().unwrap();
    let is_valid = |plan: Plan| check(&instance, &plan).is_ok();
    fuzz(&[plan.to_json()], |files| Plan::from_json(&files[0]).is_ok_and(is_valid));
    fuzz(&[plan.to_csv(&instance).unwrap()], |files| Plan::from_csv(&files[0]).is_ok_and(is_valid));
}

#[test]
fn tv_breaks() {
    use tautline_tvbp::*;
    let instance = Generator::new().packages(3).breaks(14).sectors(1).generate().unwrap();
    fuzz(&[instance.to_json()], |files| solves!(Instance::from_json(&files[0])));
    fuzz(&texts(instance.to_csv()), |files| {
        let optional = |index: usize| files.get(index).map(String::as_str);
        solves!(Instance::from_csv(&files[0], &files[1], optional(2), optional(3)))
    });
}

#[test]
fn flatzinc() {
    use tautline_flatzinc::*;
    let model = "predicate p(var int: a); % a comment
        array [1..3] of int: w = [2, 3, 0x4];
        set of int: s = {1, 3};
        var 1..9: x :: output_var;
        var {0, 2, 5}: y :: output_var;
        var int: z;
        var bool: b :: var_is_introduced;
        array [1..3] of var int: v :: output_array([1..3]) = [x, y, 4];
        constraint int_lin_le(w, v, 40);
        constraint int_lin_ne_reif([1, -1], [x, v[2]], 2, b);
        constraint array_int_element(x, w, z);
        constraint int_times(x, 2, z);
        constraint int_div(7, x, 7);
        constraint set_in(x, s);
        constraint bool_clause([b, false], []);
        solve :: seq_search([int_search(v, first_fail, indomain_min, complete)]) maximize y;";
    fuzz(&[model.into()], |files| {
        Instance::from_flatzinc(&files[0])
            .is_ok_and(|model| solve(&model, &Options::new(), briefly(), Vec::new()).is_ok())
    });
}

#[test]
fn encodings() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..5000 {
        let length = random.usize(..8);
        let bytes =
            (0..length).filter_map(|_| random.choice(*b"\0\r\n\x1Aa\x81\xBB\xBF\xC3\xD8\xEF\xFE\xFF")).collect();
        if let Ok(text) = tautline_io::decode(bytes) {
            assert!(!text.contains('\r') && !text.starts_with('\u{FEFF}'));
            accepted += 1;
        }
    }
    assert!(accepted > 1000);
}
