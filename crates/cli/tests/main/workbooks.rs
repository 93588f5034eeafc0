//! Instances as xlsx workbooks, and what the command says of its reading.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::workspace::Workspace;

const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
pub const TARIFF: [(&str, &str); 2] = [
    ("Usage", "Service,Jan,Feb,Summe\nsms,100,300,400\ndata,1.5,2.5,4"),
    ("Offers", "contract,fee,max,included sms,rate sms,rate data,salesman\nbasic,10,,unlimited,0.1,2,north"),
];

/// The names and texts of the parts of a workbook with these sheets, each given as lines of cells between commas.
pub fn parts(sheets: &[(&str, &str)]) -> Vec<(String, String)> {
    let cell = |text: &str| match text.parse::<f64>() {
        Ok(_) => format!("<c><v>{text}</v></c>"),
        Err(_) => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    let row = |line: &str| format!("<row>{}</row>", line.split(',').map(cell).collect::<String>());
    let (mut parts, mut listed, mut targets) = (Vec::new(), String::new(), String::new());
    for (id, (name, table)) in (1..).zip(sheets) {
        let rows: String = table.lines().map(row).collect();
        parts
            .push((format!("xl/worksheets/{id}.xml"), format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")));
        listed += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="r{id}"/>"#);
        targets += &format!(r#"<Relationship Id="r{id}" Type="{RELATIONS}/worksheet" Target="worksheets/{id}.xml"/>"#);
    }
    let root = format!(r#"<Relationship Id="r1" Type="{RELATIONS}/officeDocument" Target="xl/workbook.xml"/>"#);
    parts.extend([
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        ("xl/workbook.xml".into(), format!(r#"<workbook xmlns:r="{RELATIONS}"><sheets>{listed}</sheets></workbook>"#)),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{targets}</Relationships>")),
    ]);
    parts
}

pub fn zipped<'a>(parts: impl IntoIterator<Item = (&'a String, &'a String)>) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        archive.start_file(name.as_str(), SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    zipped(parts(sheets).iter().map(|(name, text)| (name, text)))
}

#[test]
fn a_workbook_is_read_and_the_reading_is_told() {
    let space = Workspace::new("workbook");
    space.write("tariff.xlsx", workbook(&TARIFF));
    let run = space.run("tariff solve tariff.xlsx --json");
    assert_eq!((run.code, run.json()["objective"].as_f64()), (Some(0), Some(14.0)), "{}", run.stderr);
    assert!(["Summe", "salesman", "Jan"].iter().all(|word| run.stdout.contains(word)), "{}", run.stdout);
    assert_eq!(space.run("tariff solve tariff.xlsx --json --monthly").json()["objective"].as_f64(), Some(28.0));
}

#[test]
fn a_misspelt_sheet_is_not_taken_as_absent() {
    let space = Workspace::new("sheet");
    space.write("tariff.xlsx", workbook(&[TARIFF[0], TARIFF[1], ("rule", "rule,at_most\ntotal,0")]));
    assert!(space.refuse("tariff solve tariff.xlsx").contains(r#"did you mean "rules""#));
}

#[test]
fn a_workbook_that_unpacks_to_too_much_is_refused() {
    let (name, blanks) = ("xl/sharedStrings.xml".to_owned(), " ".repeat(129 << 20));
    let mut bytes = zipped([(&name, &blanks)]);
    assert!(tautline_io::sheets(&bytes).unwrap_err().to_string().contains("limit of 128 MiB"));
    // An archive may lie about its sizes.
    while let Some(place) = bytes.windows(4).position(|size| size == (blanks.len() as u32).to_le_bytes()) {
        bytes[place..place + 4].copy_from_slice(&9_u32.to_le_bytes());
    }
    assert!(tautline_io::sheets(&bytes).is_err());
}

#[test]
fn an_accent_is_the_same_however_it_is_encoded() {
    let space = Workspace::new("accents");
    let cells = ("cells", "cell,demand,spacing\nZürich,1,1\nBern,1,1");
    space.write("cells.xlsx", workbook(&[cells, ("links", "from,to,distance\nzu\u{308}rich,Bern,4")]));
    assert_eq!(space.run("demand solve cells.xlsx").json()["objective"].as_i64(), Some(5));
}

#[test]
fn large_numbers_are_exact() {
    let space = Workspace::new("large");
    let offers = ("offers", "contract,fee,included bytes\nterabyte,3,1000000000000");
    space.write("bytes.xlsx", workbook(&[("usage", "service,usage\nbytes,5000000000001"), offers]));
    assert_eq!(space.run("tariff solve bytes.xlsx").json()["objective"].as_f64(), Some(18.0));

    let cells = ("cells", "cell,demand,spacing\na,3,10000000\nb,1,10000000");
    space.write("hertz.xlsx", workbook(&[cells, ("links", "from,to,distance\na,b,5000001")]));
    let answer = space.run("demand solve hertz.xlsx").json();
    assert_eq!((answer["status"].as_str(), answer["objective"].as_i64()), (Some("optimal"), Some(20_000_003)));
}
