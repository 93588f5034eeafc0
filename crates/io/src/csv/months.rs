//! Labels of months, and of totals, in many languages.

use super::heading::words;

/// The months of each language in turn. Any start of three letters or more stands for one.
const LANGUAGES: [&str; 25] = [
    "january february march april may june july august september october november december",
    "januar|jänner|jaenner februar|feber märz|maerz|mrz|mär april mai juni juli august september oktober november dezember",
    "janvier février|fevrier mars avril mai juin juillet août|aout septembre octobre novembre décembre|decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre|setiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro março|marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart|mrt april mei juni juli augustus september oktober november december",
    "januari februari mars|marts april maj|mai juni juli augusti september oktober november december|desember",
    "styczeń|styczen luty marzec kwiecień|kwiecien maj czerwiec lipiec sierpień|sierpien wrzesień|wrzesien październik|pazdziernik listopad grudzień|grudzien",
    "leden únor březen duben květen červen|čvn červenec|čvc srpen září říjen listopad prosinec",
    "január február marec|március apríl|április máj|május jún|június júl|július augusztus|august szeptember|september október november december",
    "siječanj veljača ožujak travanj svibanj lipanj srpanj kolovoz rujan listopad studeni prosinac",
    "ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie decembrie",
    "tammikuu helmikuu maaliskuu huhtikuu toukokuu kesäkuu heinäkuu elokuu syyskuu lokakuu marraskuu joulukuu",
    "jaanuar veebruar märts aprill mai juuni juuli august september oktoober november detsember",
    "sausis|janvāris vasaris|februāris kovas|marts balandis|aprīlis gegužė|maijs birželis|jūnijs liepa|jūlijs rugpjūtis|augusts rugsėjis|septembris spalis|oktobris lapkritis|novembris gruodis|decembris",
    "ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık",
    "январь|януари февраль|февруари март апрель|април май июнь|юни июль|юли август сентябрь|септември октябрь|октомври ноябрь|ноември декабрь|декември",
    "січень лютий березень квітень травень червень липень серпень вересень жовтень листопад грудень",
    "ιανουάριος φεβρουάριος μάρτιος|μαρ απρίλιος μάιος|μαΐ ιούνιος|ιουν ιούλιος|ιουλ αύγουστος|αυγ σεπτέμβριος οκτώβριος νοέμβριος δεκέμβριος",
    "januari februari maret|mac april mei juni juli|julai agustus|ogos september oktober november desember|disember",
    "gener febrer març abril maig juny juliol agost setembre octubre novembre desembre",
    "يناير فبراير مارس أبريل مايو يونيو يوليو أغسطس سبتمبر أكتوبر نوفمبر ديسمبر",
    "ינואר פברואר מרץ אפריל מאי יוני יולי אוגוסט ספטמבר אוקטובר נובמבר דצמבר",
    "一月 二月 三月 四月 五月 六月 七月 八月 九月 十月 十一月 十二月",
];
/// Words that may stand beside the number of a month.
const FILLERS: &str = "m mo month months monat mois mes mês mese maand miesiąc mesiac měsíc месяц ay bulan tháng p period periode usage 月 年 월 년";
const TOTALS: &str = "total totals subtotal sum sums overall altogether gesamt ges gesamtergebnis summe zwischensumme gesamtsumme insgesamt ergebnis somme totaux \
    totale subtotale somma suma soma totais totaal subtotaal totalt summa ialt sammen yhteensä razem ogółem łącznie celkem spolu összesen ukupno skupaj toplam \
    jumlah kokku kopā viso итого итог всего сумма разом усього всього общо σύνολο المجموع الإجمالي कुल 合計 小計 総計 總計 合计 小计 总计 합계 소계 총계";
const OTHER_SUMMARIES: &str = "ytd average avg mean durchschnitt mittel mittelwert moyenne media média promedio gemiddelde średnia среднее 平均 평균 ø";

pub(super) fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

pub(super) fn is_total_word(word: &str) -> bool {
    is_in(TOTALS, word)
}

/// Whether a label has a word such as total, average or YTD, in one of many languages.
pub fn is_summary(label: &str) -> bool {
    words(label).any(|word| is_total_word(&word) || is_in(OTHER_SUMMARIES, &word))
}

/// For each label that looks like a month, a key that is equal for equal months.
///
/// A month is a name or its abbreviation, perhaps with a year and other words, or a date, or a number from 1 to 36 as in `M7`. The
/// names are read in the language that has the most of them.
pub(super) fn months(labels: &[&str]) -> Vec<Option<Vec<u32>>> {
    let named = |language: &str| {
        labels
            .iter()
            .take(400)
            .filter(|label| tokens(label).0.iter().any(|word| month_in(language, word).is_some()))
            .count()
    };
    let language = LANGUAGES.into_iter().rev().max_by_key(|language| named(language)).unwrap_or_default();
    labels.iter().map(|label| month(label, language).or_else(|| month(label, LANGUAGES[0]))).collect()
}

fn month_in(language: &str, word: &str) -> Option<u32> {
    let find = |fits: &dyn Fn(&str) -> bool| language.split(' ').position(|names| names.split('|').any(fits));
    find(&|name| name == word)
        .or_else(|| find(&|name| word.chars().count() >= 3 && name.starts_with(word)))
        .map(|place| place as u32 + 1)
}

/// The runs of letters, and those of digits.
fn tokens(label: &str) -> (Vec<String>, Vec<u32>) {
    let letters = label.split(|character: char| !character.is_alphabetic()).filter(|word| !word.is_empty());
    let numbers = label.split(|character: char| !character.is_ascii_digit()).filter(|number| !number.is_empty());
    (
        letters.take(20).map(str::to_lowercase).collect(),
        numbers.take(20).map(|number| number.parse().unwrap_or(u32::MAX)).collect(),
    )
}

fn month(label: &str, language: &str) -> Option<Vec<u32>> {
    let (words, numbers) = tokens(label);
    let named: Vec<u32> = words.iter().filter_map(|word| month_in(language, word)).collect();
    let (is_month, is_year) = (|number: u32| (1..=12).contains(&number), |number: u32| (1990..=2100).contains(&number));
    let is_date = match numbers[..] {
        [only] => (1..=36).contains(&only) || is_year(only / 100) && is_month(only % 100),
        [a, b] => is_month(a) || is_month(b),
        [a, b, ..] => is_month(b) || is_month(a),
        [] => false,
    };
    let key = match named[..] {
        [month] => [month]
            .into_iter()
            .chain(numbers.iter().map(|&number| if is_year(number) { number % 100 } else { number }))
            .collect(),
        [] if is_date && words.iter().all(|word| is_in(FILLERS, word) || word == "t") => numbers,
        _ => return None,
    };
    (!is_summary(label)).then_some(key)
}

#[test]
fn months_are_told_from_other_headings() {
    let read = |labels: &str| {
        months(&labels.split(',').collect::<Vec<_>>())
            .iter()
            .map(|key| key.as_ref().map_or(0, |key| key[0]))
            .collect::<Vec<_>>()
    };
    assert_eq!(read("Jul,Sept. 26,August usage,M7,07/2026,7月,2026-07-01"), [7, 9, 8, 7, 7, 7, 2026]);
    assert_eq!(read("lipanj,srpanj,kolovoz"), [6, 7, 8]);
    assert_eq!(read("červen,červenec,srpen"), [6, 7, 8]);
    assert_eq!(read("year,2026,Q3,Jul-Sep,YTD July,market,No.,week 3,North"), [0; 9]);
}
