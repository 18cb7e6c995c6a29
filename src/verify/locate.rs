//! Finds the one price that was changed after a settlement was made.
//!
//! Such a change moves the revenue of each participant in the zone by its net sale in that period.
//! So the differences from the stored revenues point to the period, and give the old price.

use crate::dispatch::Dispatch;
use crate::settlement::{Account, Kind};
use crate::stored::rows::AccountRow;
use crate::system::{System, ZoneId};

/// Relative to the zone's largest revenue: what the stored digits leave uncertain.
const NOISE: f64 = 1e-13;

/// A zone whose revenues a change of one price would explain.
pub struct Suspect {
    pub zone: ZoneId,
    /// Each period that would do, with what its price has risen by.
    pub periods: Vec<(usize, f64)>,
}

/// `stored` and `found` are everyone's accounts under one scheme, in the same order.
pub fn changed_prices(
    system: &System,
    dispatch: &Dispatch,
    stored: &[&AccountRow],
    found: &[Account],
) -> Vec<Suspect> {
    let (periods, plants) = (&system.periods, system.plants.len());
    let suspects = system.zones().filter_map(|(id, zone)| {
        let accounts = stored.iter().zip(found).enumerate();
        let own: Vec<_> =
            accounts.filter(|(_, (_, found))| found.zone.as_ref() == Some(&zone.name)).collect();
        let noise = NOISE
            * own.iter().map(|(_, (stored, _))| stored.energy_revenue.abs()).fold(0.0, f64::max);
        let gains: Vec<f64> = own
            .iter()
            .map(|(_, (stored, found))| found.energy_revenue - stored.energy_revenue)
            .collect();
        if gains.iter().all(|gain| gain.abs() <= 100.0 * noise) {
            return None;
        }
        let rise = |t: usize| {
            let sold_mw = own.iter().map(|&(i, (_, account))| match account.kind {
                Kind::Storage => {
                    dispatch.stores[i - plants].discharge_mw[t]
                        - dispatch.stores[i - plants].charge_mw[t]
                }
                Kind::Demand => -dispatch.zones[id.index()].taken_mw(zone, t),
                _ => dispatch.output_mw[i][t],
            });
            let pairs: Vec<(f64, f64)> = sold_mw.zip(gains.iter().copied()).collect();
            let (product, square) =
                pairs.iter().fold((0.0, 0.0), |(p, s), (mw, gain)| (p + mw * gain, s + mw * mw));
            let fits =
                pairs.iter().all(|(mw, gain)| (gain - mw * product / square).abs() <= 10.0 * noise);
            fits.then(|| (t, product / square / (periods.hours[t] * periods.weight[t])))
        };
        Some(Suspect { zone: id, periods: (0..periods.count()).filter_map(rise).collect() })
    });
    suspects.filter(|suspect| !suspect.periods.is_empty()).collect()
}
