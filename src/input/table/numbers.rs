//! A table with only finite numbers left in it.

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Column {
    pub name: String,
    pub values: Vec<f64>,
}

/// A table with only finite numbers left in it.
#[derive(Debug, Clone, PartialEq)]
pub struct Dataset {
    pub features: Vec<Column>,
    pub target: Column,
    pub groups: Option<Groups>,
    /// In one host's part of a table: the columns of text, whose every value has an indicator.
    pub texts: Vec<String>,
}

/// The values of the column that decides which agent holds a row.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Groups {
    pub names: Vec<String>,
    /// Each row's place in `names`.
    pub column: Column,
}

impl Dataset {
    pub fn columns_mut(&mut self) -> impl Iterator<Item = &mut Column> {
        self.features.iter_mut().chain([&mut self.target]).chain(self.groups.as_mut().map(|groups| &mut groups.column))
    }
}
