use super::*;
use crate::{ErrorKind, Result};

fn table(text: &str) -> Result<Table> {
    Columns::required(&["name", "unit_price"]).optional(&["note"]).parse(text)
}

fn prices(text: &str) -> Result<Vec<String>> {
    table(text)?.rows().map(|row| Ok(row.cell("unit_price").decimal()?.to_string())).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_numbers() {
    for text in [
        "name,unit_price,Remarks\na,1250,new\nb,0.5",
        "Prices, May\n\n,,\nUNIT PRICE,Name,\n\"$1,250\",a,\n,,\n$.50,b\n",
        "sep=;\r\nName;Unit price (€)\r\na;1.250 €\r\nb;0,50 €\r\n",
        "name\tunit_price\na\t1\u{A0}250,00\nb\t5E-1",
        "name | unit-price\na | CHF 1'250.00\nb | 0.500",
    ] {
        assert_eq!(prices(text).unwrap(), ["1250", "0.5"], "{text}");
    }
}

#[test]
fn a_doubtful_mark_is_settled_by_evidence_or_refused() {
    assert_eq!(prices("name;unit_price\na;1,250\nb;2,5").unwrap(), ["1.25", "2.5"]);
    assert_eq!(prices("name;unit_price\na;1,250\nb;2.5").unwrap(), ["1250", "2.5"]);
    assert_eq!(prices("name,unit_price\na,1.250").unwrap(), ["1.25"]);
    assert_eq!(prices("name;unit_price\na;1.250").unwrap_err().kind(), ErrorKind::Ambiguous);
    let first_integer = |text| table(text)?.rows().next().unwrap().cell("unit_price").integer::<u32>();
    assert_eq!(first_integer("name;unit_price\na;1.000\nb;850"), Ok(1000));
    assert_eq!(first_integer("name;unit_price\na;1.000\nb;2.000").unwrap_err().kind(), ErrorKind::Ambiguous);
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (text, line, cause) in [
        ("title\nname,unit_prize\n", 2, "did you mean \"unit_price\"?"),
        ("name,Name,unit_price\n", 1, "given twice"),
        ("name,note\n", 1, "no column \"unit_price\""),
        ("name,unit_price\n\n\na,1,5\n", 4, "no heading"),
        ("name,unit_price\n\"a,1\nb,2\n", 2, "never closed"),
        ("name,unit_price\na,1.2.3\n", 2, "expected a number"),
        ("name,unit_price\na,5%\n", 2, "expected a number"),
        ("name,unit_price\na\n", 2, "missing"),
        ("name,unit_price\na,$1\nb,€1\n", 3, "another currency"),
    ] {
        let error = prices(text).unwrap_err();
        assert!(error.line() == Some(line) && error.cause().contains(cause), "{text}: {error}");
    }
}

#[test]
fn names_stay_text_and_come_back_unchanged() {
    let names = ["=1+1", "'=x", "'plain", "-5", "a,\"b\"\nc", "東京"];
    let mut writer = Writer::new(&["name", "unit_price"]);
    for name in names {
        writer.text(name).number(-1).end_row();
    }
    let text = writer.finish();
    assert!(text.contains("\n'=1+1,-1\n"));
    assert!(table(&text).unwrap().rows().map(|row| row.cell("name").text()).eq(names));
}

#[test]
fn further_columns_are_skipped_unless_they_look_like_a_slip() {
    let columns = Columns::required(&["name"]).optional(&["rate", "setup", "max"]);
    let (table, reading) =
        crate::record_reading(|| columns.parse("name,date,Advertiser,Remarks,max (pieces)\na,1,2,3,n/a\n-,-,,,\n"));
    assert!(table.is_ok_and(|table| table.rows().len() == 1
        && table.has("max")
        && table.rows().all(|row| row.cell("max").filled().is_none())));
    assert_eq!(
        (reading.tables[0].skipped_columns.join(" "), reading.notices.len()),
        ("date Advertiser Remarks".to_owned(), 3)
    );
    for heading in ["setpu", "Setup fee", "maximum", "rates", "rate (cents)", "rate per 1000", "setup [kEUR]"] {
        assert!(
            columns.parse(&format!("name,{heading}\na,1\n")).is_err_and(|error| error.cause().contains(heading)),
            "{heading}"
        );
    }
}

#[test]
fn quotes_follow_the_standard() {
    let names = |text: &str| {
        Ok::<_, crate::Error>(table(text)?.rows().map(|row| row.cell("name").text().to_owned()).collect::<Vec<_>>())
    };
    assert_eq!(
        names("\"Big\" list\nname,unit_price,note\n5\" disk,1,\"two\nlines\"\n\"a\"\"b\" ,2,\n").unwrap(),
        ["5\" disk", "a\"b"]
    );
    for rows in ["a,1,\"old\nb,2,\"new\n", "\"5\" disk,1,\n", "a,1,\"old"] {
        assert_eq!(names(&format!("name,unit_price,note\n{rows}")).unwrap_err().line(), Some(2), "{rows}");
    }
}

#[test]
fn totals_are_dropped_or_refused_by_their_values() {
    let left = |rows: &str| {
        let mut table = Columns::required(&["name", "size", "price"])
            .parse(&format!("name,size,price\n{}", rows.replace(' ', "\n")))?;
        table.drop_totals("name", &["size", "price"], |_| None).map(|()| table.rows().len())
    };
    assert_eq!(left("a,1,30 b,1,11 Mo-Summe,2,41 c,1,10 d,2,1 Di-Summe,3,11 ,5,52"), Ok(4));
    assert_eq!(left("合計,2,41 a,1,30 b,1,11"), Ok(2));
    assert_eq!(left("a,1,30 Total-Recall,2,9 b,1,5"), Ok(3));
    assert_eq!(left("b1,1,10 b2,1,20 b3,2,30"), Ok(3));
    for unnamed in ["a,1,30 b,1,11 x,2,41 c,1,10 d,2,1 y,3,11", "b1,1,10 b2,1,20 Iomlán,2,30"] {
        assert_eq!(left(unnamed).unwrap_err().kind(), ErrorKind::Ambiguous);
    }
}
