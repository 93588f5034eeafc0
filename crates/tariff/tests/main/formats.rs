//! JSON and CSV.

use tautline_tariff::{Contract, Generator, Instance, Plan};

use crate::{money, random};

const USAGE: &str = "service,usage\nsms,1200\nroaming data,7\n";
const OFFERS: &str = "contract,fee,max\nbasic,1,2\nplus,2,2\n";

#[test]
fn instances_survive_both_formats() {
    let generated = Generator::new().caps(true).rules(true).generate().unwrap();
    for instance in (0..60).map(random::instance).chain([generated]) {
        assert_eq!(Instance::from_json(&instance.to_json()).unwrap(), instance);
        let tables = instance.to_csv();
        let again = Instance::from_csv(&tables[0].1, &tables[1].1, Some(&tables[2].1)).unwrap();
        assert_eq!(
            (again.services(), again.contracts(), again.to_csv()),
            (instance.services(), instance.contracts(), tables)
        );
    }
}

#[test]
fn a_plan_survives_json() {
    let plan = Plan::new().sign("a", 2).carry("a", "sms", 3).carry("b", "sms", 1).carry("a", "sms", 4);
    let again = Plan::from_json(&plan.to_json()).unwrap();
    assert_eq!((again.count("a"), again.units("a", "sms"), again.units("b", "sms")), (2, 7, 1));
}

#[test]
fn usage_is_averaged_over_months() {
    let usage =
        |table| Instance::from_csv(table, OFFERS, None).unwrap().services().iter().map(|s| s.usage).collect::<Vec<_>>();
    assert_eq!(usage("Usage 2026\n\nService;Jan;Feb;Mar\nsms;1 000;1 100;1 300\nfax;1;1;0\n"), [1133, 1]);
    assert_eq!(usage("service,Jan,Remarks\nsms,10,7\n"), [10]);
    assert_eq!(usage("month,service,usage\nJan,sms,10\nJan,fax,5\nFeb,sms,20\n"), [15, 3]);
}

#[test]
fn offers_are_the_same_in_rows_and_in_columns() {
    let expected = Contract::new("basic", money("1029.99"), 10).setup(money("50")).include("sms", 100);
    let expected = expected.rate("sms", money("0.12")).rate("roaming data", money("2.5"));
    for offers in [
        "Name;Fee;Setup;Max;Included SMS;sms rate;Rate: roaming data\nbasic;1.029,99 €;50;10;100;0,12;2,50\n",
        "contract,fee,setup,max,service,included,rate\nbasic,1029.99,50,10,sms,100,0.12\n,,,,roaming data,,2.5\n",
    ] {
        assert_eq!(Instance::from_csv(USAGE, offers, None).unwrap().contracts(), std::slice::from_ref(&expected));
    }
}

fn assert_says(result: Result<Instance, tautline_tariff::Error>, parts: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

#[test]
fn bad_tables_name_the_place_and_the_cause() {
    let usage = |table| Instance::from_csv(table, OFFERS, None);
    assert_says(usage("service,usage\nsms,-4\n"), &["usage.csv:2", "-4 is negative"]);
    assert_says(usage("service,usage\nsms,4\nsms,5\n"), &["usage.csv:3", "twice"]);
    assert_eq!(usage("service,Jan,Feb,Total\nsms,4,6,10\n").unwrap().services()[0].usage, 5);
    assert_says(usage("service,Jan,Feb,Peak\nsms,4,5,77\n"), &["Peak", "not averaged"]);
    assert_says(usage("service,Jan,Feb\nsms,4,\n"), &["usage.csv:2", "write 0"]);
    let offers = |table| Instance::from_csv(USAGE, table, None);
    assert_says(offers("contract,fee,max,setpu\na,1,1,1\n"), &["setpu", r#"did you mean "setup""#]);
    assert_says(offers("contract,fee,max,rate smss\na,1,1,1\n"), &["smss", r#"did you mean "sms""#]);
    assert_says(offers("contract,fee,max\na,1,1\na,2,1\n"), &["offers.csv:3", "differs"]);
    assert_says(offers("contract,fee,max\na,0.00001,1\n"), &["offers.csv:2", "4 decimal places"]);
    let rules = |rows| Instance::from_csv(USAGE, OFFERS, Some(&format!("rule,contract,at_least,at_most\n{rows}")));
    assert_says(rules("if,basic,1,\n"), &["rules.csv:2", "then"]);
    assert_says(rules("total,,1,5\n"), &["rules.csv:2", "only at_most"]);
    assert_says(rules("all different,basic,,\nall different,plus,,\n"), &[r#""and""#]);
}

#[test]
fn bad_json_names_the_place_and_the_cause() {
    let read = |terms: &str, rule: &str| {
        let services = r#""services": [{"name": "sms", "usage": 5}]"#;
        Instance::from_json(&format!(
            "{{{services},\n\"contracts\": [{{\"name\": \"basic\", {terms}}}],\n\"rules\": [{rule}]}}"
        ))
    };
    let fine = r#""fee": 1, "max": 2"#;
    assert_says(read(r#""fee": -0.5, "max": 2"#, ""), &["line 2", "contracts[0].fee", "-0.50 is negative"]);
    assert_says(read(r#""fee": 1, "max": 2, "rates": {"smss": 1}"#, ""), &["line 2", r#"did you mean "sms""#]);
    assert_says(read(r#""fee": 1, "max": 2000000000"#, ""), &["contracts[0].max", "limit"]);
    assert_says(read(r#""fee": 9000000000000, "max": 9"#, ""), &["limit"]);
    assert_says(
        read(fine, r#"{"all_different": ["basic", "basik"]}"#),
        &["line 3", "rules[0].all_different[1]", "unknown"],
    );
    assert_says(read(fine, r#"{"if": {"contract": "basic", "at_least": 1}}"#), &["line 3", r#""if" and "then""#]);
    assert_says(
        read(fine, r#"{"if": {"contract": "basic"}, "then": {"service": "sms", "at_most": 1}}"#),
        &["rules[0].if", "at_least"],
    );
}

#[test]
fn columns_that_are_no_months_are_known_by_their_values() {
    for table in [
        "service,Jan,Feb,Razem\nsms,10,30,40\nfax,1,3,4\n",
        "Lp,service,Rok,Jan,Feb\n1,sms,2026,10,30\n2,fax,2026,1,3\n",
        "month,service,usage\nJan,sms,10\njan ,fax,1\nFEB,sms,30\nFeb,fax,3\n",
    ] {
        let instance = Instance::from_csv(table, OFFERS, None).unwrap();
        let monthly: Vec<_> = instance.services().iter().map(|service| service.monthly.clone()).collect();
        assert_eq!(monthly, [[10, 30], [1, 3]], "{table}");
    }
}

#[test]
fn fractions_and_months_survive_both_formats() {
    let offers = "contract,fee,included data,rate data\nhalf,1,0.5,4\n";
    let instance = Instance::from_csv("service,Jan,Feb\ndata,0.25,1.25\n", offers, None).unwrap();
    let tables = instance.to_csv();
    assert_eq!(Instance::from_csv(&tables[0].1, &tables[1].1, None).unwrap(), instance);
    assert_eq!(Instance::from_json(&instance.to_json()).unwrap(), instance);
    let bills = instance.monthly_bills(&Plan::new().sign("half", 1));
    assert_eq!(bills.iter().flatten().map(|bill| bill.total()).collect::<Vec<_>>(), [money("1"), money("4")]);
}

#[test]
fn amounts_print_exactly() {
    for text in ["0.00", "29.99", "50.10", "0.125", "0.0001", "-0.0101", "900719925474.0993"] {
        assert_eq!(text.parse::<tautline_tariff::Money>().unwrap().to_string(), text);
    }
    assert!("0.00001".parse::<tautline_tariff::Money>().is_err());
}
