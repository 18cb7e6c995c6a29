//! Where each asset was read, for the faults that show only once a study is put to use.

use super::sheet::Names;

/// The row of each asset, by its name.
#[derive(Clone, Debug, Default)]
pub struct Places {
    pub zones: Names,
    /// All that a plan lists: the fleets, and the candidates of every kind.
    pub plants: Names,
    pub stores: Names,
    pub links: Names,
}
