//! Where each asset was read, for the faults that show only once a study is put to use.

use super::sheet::Names;

/// The row of each asset, by its name.
#[derive(Clone, Debug, Default)]
pub struct Places {
    pub zones: Names,
    pub plants: Names,
    pub stores: Names,
    pub links: Names,
}
