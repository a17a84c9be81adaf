//! The dates of one column, which all have one order.

use super::column::Sighting;
use super::date::{Day, ORDERS, USUAL_CENTURY};
use crate::input::options::DateOrder;

#[derive(Debug, Clone, Default)]
pub struct Dates {
    /// Each with its place in the column.
    days: Vec<(usize, Day)>,
    /// For each of `ORDERS`, the first cell that cannot be read so.
    misfits: [Option<Sighting>; 3],
    /// The first that is one day if the day comes first, and another if the month does.
    pub doubtful: Option<Sighting>,
    pub short_year: Option<Sighting>,
}

impl Dates {
    pub fn add(&mut self, place: usize, day: Day, cell: impl Fn() -> Sighting) {
        let readings = ORDERS.map(|order| day.days(order, USUAL_CENTURY));
        for (misfit, reading) in self.misfits.iter_mut().zip(readings) {
            if reading.is_none() {
                misfit.get_or_insert_with(&cell);
            }
        }
        if readings[0].zip(readings[1]).is_some_and(|(day_first, month_first)| day_first != month_first) {
            self.doubtful.get_or_insert_with(&cell);
        }
        if day.has_short_year {
            self.short_year.get_or_insert_with(&cell);
        }
        self.days.push((place, day));
    }

    pub fn misfit(&self, order: DateOrder) -> Option<&Sighting> {
        self.misfits[order as usize].as_ref()
    }

    /// The order that its cells prove. The year comes first only if nothing else fits.
    pub fn proven(&self) -> Option<DateOrder> {
        match ORDERS.map(|order| self.misfit(order).is_none()) {
            [true, false, _] => Some(DateOrder::Dmy),
            [false, true, _] => Some(DateOrder::Mdy),
            [false, false, true] => Some(DateOrder::Ymd),
            _ => None,
        }
    }

    pub fn are_dotted(&self) -> bool {
        self.days.iter().all(|(_, day)| day.is_dotted)
    }

    pub fn write(&self, order: DateOrder, century: i16, values: &mut [f64]) {
        for (place, day) in &self.days {
            values[*place] = day.days(order, century).unwrap_or(f64::NAN);
        }
    }
}
