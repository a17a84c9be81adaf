//! Workbooks, read as the user sees them.

mod look;
mod ods;
mod sheet;
mod xls;
mod xlsx;
mod xml;

use calamine::{Ods, Reader, SheetVisible, Xls, Xlsx};
use sheet::Sheet;

use super::collector::Collector;
use super::dataset::Table;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result, bad_input};
use crate::base::text::{quoted, unknown};
use crate::input::file::Opened;
use crate::input::options::TableOptions;

#[derive(Debug, Clone, Copy)]
pub enum Container {
    /// xlsx or ods
    Zip,
    /// xls
    Compound,
}

enum Workbook {
    Xlsx(Box<Xlsx<Opened>>),
    Xls(Box<Xls<Opened>>),
    Ods(Box<Ods<Opened>>),
}

/// `open` gives the file afresh, since what calamine leaves out is read in a pass of its own.
pub fn read(
    container: Container,
    open: &dyn Fn() -> Result<Opened>,
    options: &TableOptions,
    budget: &Budget,
) -> Result<Table> {
    let mut workbook = Workbook::open(container, open)?;
    let sheets = workbook.sheets().to_vec();
    let mut read_sheet = |index: usize| workbook.read_sheet(index, &sheets[index].name, open()?, options, budget);
    if let Some(wanted) = &options.sheet {
        let Some(index) = sheets.iter().position(|sheet| sheet.name.to_lowercase() == wanted.to_lowercase()) else {
            let names: Vec<&str> = sheets.iter().map(|sheet| sheet.name.as_str()).collect();
            return Err(Error::Input(unknown("sheet", wanted, &names)));
        };
        return read_sheet(index)?.finish();
    }
    let visible: Vec<usize> =
        (0..sheets.len()).filter(|&index| sheets[index].visible == SheetVisible::Visible).collect();
    for &index in &visible {
        let collector = read_sheet(index)?;
        if visible.len() == 1 {
            return collector.finish();
        }
        if collector.holds_a_table() {
            let name = quoted(&sheets[index].name);
            let mut table =
                collector.finish().map_err(|error| error.at(format!("sheet {name} (--sheet picks another)")))?;
            table.notes.insert(0, format!("read the sheet {name}, one of {}; --sheet picks another", visible.len()));
            return Ok(table);
        }
    }
    Err(bad_input!("no sheet holds a table of numbers"))
}

impl Workbook {
    fn open(container: Container, open: &dyn Fn() -> Result<Opened>) -> Result<Self> {
        Ok(match container {
            Container::Compound => Self::Xls(Box::new(Xls::new(open()?).map_err(xml::damaged)?)),
            Container::Zip if ods::is_one(open()?) => Self::Ods(Box::new(Ods::new(open()?).map_err(xml::damaged)?)),
            Container::Zip => Self::Xlsx(Box::new(Xlsx::new(open()?).map_err(xml::damaged)?)),
        })
    }

    fn sheets(&self) -> &[calamine::Sheet] {
        match self {
            Self::Xlsx(workbook) => workbook.sheets_metadata(),
            Self::Xls(workbook) => workbook.sheets_metadata(),
            Self::Ods(workbook) => workbook.sheets_metadata(),
        }
    }

    fn read_sheet<'a>(
        &mut self,
        index: usize,
        name: &str,
        file: Opened,
        options: &'a TableOptions,
        budget: &Budget,
    ) -> Result<Collector<'a>> {
        let (look, cells) = match self {
            Self::Xlsx(workbook) => {
                let sheet = Sheet::new(xlsx::look(file, index)?, options);
                return xlsx::read_cells(workbook, name, sheet, budget);
            }
            Self::Xls(workbook) => {
                (xls::look(file, workbook, index)?, workbook.worksheet_range(name).map_err(xml::damaged)?)
            }
            Self::Ods(workbook) => (ods::look(file, index)?, workbook.worksheet_range(name).map_err(xml::damaged)?),
        };
        Sheet::new(look, options).read_range(&cells)
    }
}
