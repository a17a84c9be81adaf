//! Dates, as days since 1970-01-01.

use jiff::civil::{Date, date};

use crate::input::options::DateOrder;

const EPOCH: Date = date(1970, 1, 1);
const SECONDS_A_DAY: f64 = 86_400.0;

#[rustfmt::skip]
const MONTHS: [&str; 12] = [
    "january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november", "december",
];

/// The first of the hundred years in which a year of two digits falls, as POSIX has it.
pub const USUAL_CENTURY: i16 = 1969;
pub const ORDERS: [DateOrder; 3] = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];

/// A date as it is written. What it means may depend on the rest of its column.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Day {
    numbers: [i16; 3],
    /// The order that its spelling shows.
    order: Option<DateOrder>,
    pub has_short_year: bool,
    pub is_dotted: bool,
    time: f64,
}

impl Day {
    /// `None` if there is no such day in that order.
    pub fn days(self, order: DateOrder, century: i16) -> Option<f64> {
        let [first, second, third] = self.numbers;
        let [year, month, day] = match (self.order, order) {
            (Some(DateOrder::Ymd), _) => [first, second, third],
            (None | Some(DateOrder::Dmy), DateOrder::Ymd) if self.has_short_year => [first, second, third],
            (None, DateOrder::Ymd) => return None,
            (Some(DateOrder::Dmy), _) | (None, DateOrder::Dmy) => [third, second, first],
            (Some(DateOrder::Mdy), _) | (None, DateOrder::Mdy) => [third, first, second],
        };
        let year = if self.has_short_year { century + (year - century).rem_euclid(100) } else { year };
        let date = Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        Some(date.duration_since(EPOCH).as_secs_f64() / SECONDS_A_DAY + self.time)
    }
}

/// A date in any usual spelling, with or without a time of day.
pub fn read(text: &str) -> Option<Day> {
    let (day, time) = match text.find(':') {
        Some(colon) => text.split_at(text[..colon].rfind([' ', 'T'])?),
        None => (text, ""),
    };
    let time = if time.is_empty() { 0.0 } else { part_of_day(&time[1..])? };
    let parts: Vec<&str> = day.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty()).take(4).collect();
    let (parts, order) = match parts[..] {
        [year, month] if year.len() == 4 && month.len() == 2 && day.contains('-') => {
            ([year, month, "1"], Some(DateOrder::Ymd))
        }
        [year, month, day] if year.len() == 4 && month_named(year).is_none() => {
            ([year, month, day], Some(DateOrder::Ymd))
        }
        [day, month, year] if month_named(month).is_some() => ([day, month, year], Some(DateOrder::Dmy)),
        [month, day, year] if month_named(month).is_some() => ([month, day, year], Some(DateOrder::Mdy)),
        [first, second, third] if !day.trim_end_matches(',').contains([' ', ',']) => ([first, second, third], None),
        _ => return None,
    };
    let year = if order == Some(DateOrder::Ymd) { parts[0] } else { parts[2] };
    let [first, second, third] = parts.map(|part| {
        month_named(part).map(i16::from).or_else(|| part.parse().ok().filter(|number| (0..=9999).contains(number)))
    });
    let day = Day {
        numbers: [first?, second?, third?],
        order,
        has_short_year: year.len() == 2,
        is_dotted: day.contains('.'),
        time,
    };
    (matches!(year.len(), 2 | 4) && ORDERS.iter().any(|&order| day.days(order, USUAL_CENTURY).is_some())).then_some(day)
}

/// `4:19`, `4:19 PM` or a duration such as `25:30:00`, in days.
pub fn read_clock(text: &str) -> Option<f64> {
    let (hours, rest) = text.split_once(':')?;
    let hours: u16 = hours.parse().ok()?;
    let has_minutes = matches!(
        rest.as_bytes(),
        [b'0'..=b'5', b'0'..=b'9'] | [b'0'..=b'5', b'0'..=b'9', b':' | b' ' | b'A'..=b'z', ..]
    );
    let within_a_day = part_of_day(&format!("{}:{rest}", hours % 24)).filter(|_| has_minutes)?;
    Some(f64::from(hours / 24) + within_a_day)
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
            assert_eq!(read(text).unwrap().days(DateOrder::Dmy, USUAL_CENTURY), Some(19_754.0), "{text}");
        }
        let either = read("01/02/2024 6:00 PM").unwrap();
        assert_eq!(ORDERS.map(|order| either.days(order, USUAL_CENTURY)), [Some(19_754.75), Some(19_724.75), None]);
        assert_eq!(read("24.02.01").unwrap().days(DateOrder::Ymd, USUAL_CENTURY), Some(19_754.0));
        assert_eq!(["6:00 PM", "36:00:00", "1:5"].map(read_clock), [Some(0.75), Some(1.5), None]);
        assert_eq!(read("2024-02-30"), None);
    }
}
