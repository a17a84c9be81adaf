//! Dates, as days since 1970-01-01.

use jiff::civil::{Date, date};

use crate::input::options::DateOrder;

const EPOCH: Date = date(1970, 1, 1);
const SECONDS_A_DAY: f64 = 86_400.0;
#[rustfmt::skip]
const MONTHS: [&str; 12] = [
    "january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november", "december",
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Day {
    /// With the order that its spelling proves, if any.
    Sure { days: f64, proves: Option<DateOrder> },
    /// `01/02/2024`, with the days that it is if the day comes first.
    Either { day_first: f64 },
}

/// A date in any usual spelling, with or without a time of day.
pub fn read(text: &str) -> Option<Day> {
    let (day, time) = match text.find(':') {
        Some(colon) => text.split_at(text[..colon].rfind([' ', 'T'])?),
        None => (text, ""),
    };
    let time = if time.is_empty() { 0.0 } else { part_of_day(&time[1..])? };
    let parts: Vec<&str> = day.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty()).take(4).collect();
    let sure = |days: Option<f64>| Some(Day::Sure { days: days? + time, proves: None });
    match parts[..] {
        [year, month] if year.len() == 4 && month.len() == 2 && day.contains('-') => sure(days(year, month, "1")),
        [year, month, day] if year.len() == 4 && month_named(year).is_none() => sure(days(year, month, day)),
        [day, month, year] if month_named(month).is_some() => sure(days(year, month, day)),
        [month, day, year] if month_named(month).is_some() => sure(days(year, month, day)),
        _ if day.trim_end_matches(',').contains([' ', ',']) => None,
        [first, second, year] => match (days(year, second, first), days(year, first, second)) {
            // Nobody who writes dates with points puts the month first.
            (Some(dmy), Some(mdy)) if dmy == mdy || day.contains('.') => sure(Some(dmy)),
            (Some(dmy), Some(_)) => Some(Day::Either { day_first: dmy + time }),
            (Some(dmy), None) => Some(Day::Sure { days: dmy + time, proves: Some(DateOrder::Dmy) }),
            (None, mdy) => Some(Day::Sure { days: mdy? + time, proves: Some(DateOrder::Mdy) }),
        },
        _ => None,
    }
}

/// The same date with its day and month exchanged.
pub fn month_first(day_first: f64) -> Option<f64> {
    let read = EPOCH.checked_add(jiff::Span::new().try_days(day_first.floor() as i64).ok()?).ok()?;
    Some(since_epoch(Date::new(read.year(), read.day(), read.month()).ok()?) + (day_first - day_first.floor()))
}

fn since_epoch(date: Date) -> f64 {
    date.duration_since(EPOCH).as_secs_f64() / SECONDS_A_DAY
}

fn days(year: &str, month: &str, day: &str) -> Option<f64> {
    let year = match (year.len(), year.parse::<i16>().ok()?) {
        (4, year) => year,
        (2, year) => year + if year < 69 { 2000 } else { 1900 },
        _ => return None,
    };
    let month = month_named(month).or_else(|| month.parse().ok())?;
    Date::new(year, month, day.parse().ok()?).ok().map(since_epoch)
}

fn month_named(text: &str) -> Option<i8> {
    let matches =
        |name: &&str| text.len() >= 3 && name.get(..text.len()).is_some_and(|start| start.eq_ignore_ascii_case(text));
    MONTHS.iter().position(matches).map(|index| index as i8 + 1)
}

/// `13:05`, `1:05:09 PM` or `13:05:09.5+01:00`, in days and in UTC.
fn part_of_day(text: &str) -> Option<f64> {
    let (clock, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.').unwrap_or(text.len()));
    let seconds = |clock: &str| {
        let term = |(part, unit): (&str, f64)| part.parse::<f64>().ok().map(|count| count * unit);
        clock.split(':').zip([3600.0, 60.0, 1.0]).map(term).sum::<Option<f64>>().filter(|total| *total <= SECONDS_A_DAY)
    };
    let (shown, noon) = (seconds(clock)?, SECONDS_A_DAY / 2.0);
    let offset = |zone: &str| {
        if zone.len() == 4 && zone.is_ascii() {
            seconds(&format!("{}:{}", &zone[..2], &zone[2..]))
        } else {
            seconds(zone)
        }
    };
    let total = match rest.trim().to_lowercase().as_str() {
        "" | "z" | "utc" => shown,
        "am" => shown % noon,
        "pm" => shown % noon + noon,
        zone => match zone.strip_prefix('+') {
            Some(east) => shown - offset(east)?,
            None => shown + offset(zone.strip_prefix('-')?)?,
        },
    };
    Some(total / SECONDS_A_DAY)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_day() {
        for text in
            ["2024-02-01", "2024/2/1", "1.2.2024", "1-Feb-24", "February 1, 2024", "2024-02", "2024-02-01T01:00+01:00"]
        {
            assert_eq!(read(text), Some(Day::Sure { days: 19_754.0, proves: None }), "{text}");
        }
        assert_eq!(read("01/02/2024 6:00 PM"), Some(Day::Either { day_first: 19_754.75 }));
        assert_eq!(month_first(19_754.75), Some(19_724.75));
        assert_eq!(read("2024-02-30"), None);
    }
}
