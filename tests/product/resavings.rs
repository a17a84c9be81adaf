//! One table, as different programs and countries would save it.

use rust_xlsxwriter::Workbook;

pub struct Resaving {
    pub name: &'static str,
    pub bytes: Vec<u8>,
}

/// `clean` has a header, commas, no quotes and only numbers below the header.
pub fn of(clean: &str) -> Vec<Resaving> {
    let lines = |change: &dyn Fn(&str) -> String| clean.lines().map(|line| change(line) + "\n").collect::<String>();
    let cells = |separator: &str, change: &dyn Fn(&str) -> String| {
        lines(&|line| line.split(',').map(change).collect::<Vec<_>>().join(separator))
    };
    let (header, body) = clean.split_once('\n').unwrap();
    let continental = |cell: &str| grouped(cell, ".", ",");
    let indexed: String = body.lines().enumerate().map(|(index, line)| format!("{index},{line}\n")).collect();
    let texts = [
        ("bom.csv", format!("\u{feff}{clean}")),
        ("crlf.csv", clean.replace('\n', "\r\n")),
        ("cr.csv", clean.replace('\n', "\r")),
        ("unended.csv", clean.trim_end().to_owned()),
        ("semicolons.csv", clean.replace(',', ";")),
        ("tabs.tsv", clean.replace(',', "\t")),
        ("aligned.txt", cells(" ", &|cell| format!("{:>14}", cell.replace(' ', "_")))),
        ("declared.csv", format!("sep=;\n{}", clean.replace(',', ";"))),
        ("decimal-commas.csv", clean.replace(',', ";").replace('.', ",")),
        ("quoted.csv", cells(",", &|cell| format!("\"{cell}\""))),
        ("padded.csv", cells(",", &|cell| format!("  {cell} "))),
        ("padded-quotes.csv", cells(", ", &|cell| format!("\"{cell}\""))),
        ("thousands.csv", cells(",", &|cell| format!("\"{}\"", grouped(cell, ",", ".")))),
        ("continental.csv", cells(";", &continental)),
        ("title.csv", format!("Sales, as of May\n\n{clean}")),
        ("footnote.csv", format!("{clean}\nSource: the town hall\n")),
        ("empty-rows.csv", lines(&|line| format!("{line}\n{}", ",".repeat(header.matches(',').count())))),
        ("empty-columns.csv", lines(&|line| format!(",{},,", line.replacen(',', ",,", 1)))),
        ("headless.csv", body.to_owned()),
        ("pandas.csv", format!(",{header}\n{indexed}")),
    ];
    let wide = |bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(bytes).collect();
    let binaries = [
        ("utf-16le.txt", wide(u16::to_le_bytes, &format!("\u{feff}{}", clean.replace(',', "\t")))),
        ("utf-16be.csv", wide(u16::to_be_bytes, &format!("\u{feff}{clean}"))),
        ("utf-16-unmarked.csv", wide(u16::to_le_bytes, clean)),
        ("windows-1252.csv", encoding_rs::WINDOWS_1252.encode(&format!("Données réelles, été\n{clean}")).0.into()),
        ("workbook.xlsx", workbook(clean)),
    ];
    let texts = texts.map(|(name, text)| (name, text.into_bytes()));
    texts.into_iter().chain(binaries).map(|(name, bytes)| Resaving { name, bytes }).collect()
}

fn grouped(cell: &str, separator: &str, mark: &str) -> String {
    let (whole, fraction) =
        cell.split_once('.').map_or((cell, String::new()), |(whole, rest)| (whole, format!("{mark}{rest}")));
    match whole.parse::<u64>() {
        Ok(whole) if whole >= 1000 => format!("{}{separator}{:03}{fraction}", whole / 1000, whole % 1000),
        _ => format!("{whole}{fraction}"),
    }
}

/// With a cover sheet, and a title above a table that starts in the second column.
pub fn workbook(clean: &str) -> Vec<u8> {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write(0, 0, "Read me first").unwrap();
    let sheet = workbook.add_worksheet().write(0, 0, "Sales").unwrap();
    for (row, line) in (2..).zip(clean.lines()) {
        for (column, cell) in (1..).zip(line.split(',')) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number).unwrap(),
                Err(_) => sheet.write(row, column, cell).unwrap(),
            };
        }
    }
    workbook.save_to_buffer().unwrap()
}
