//! The verification of a book of offers, which is cleared again.

use std::path::Path;

use super::{Findings, differences};
use crate::report::book::TABLES;
use crate::stored::Part;
use crate::stored::summaries::BookSummary;
use crate::study::rebuild::Check;
use crate::{AuctionOptions, Error, Fault, OfferBook};

pub fn verify(part: &Part, source: &Path, findings: &mut Findings) -> Result<(), Error> {
    let book = match OfferBook::load(source) {
        Ok(book) => book,
        Err(error) => {
            findings.error(Check::Inputs, error);
            return Ok(());
        }
    };
    super::inputs(part, &book.origin.digests, source, findings);
    findings.unproved.push(
        "That the offers are those that were made, and the targets and rules those that were set."
            .into(),
    );
    if !part.head.complete {
        findings.unproved.push(
            "Any figure of the auction: it stopped at a limit, and cannot be repeated.".into(),
        );
        return Ok(());
    }
    let options = options(&part.summary()?).map_err(|why| Fault::new(&part.summary_path(), why))?;
    let results = book.clear(&options)?;
    for (name, writer) in TABLES {
        let path = part.folder.join(name);
        findings.faults(
            Check::Auctions,
            differences::of_table(&path, &results.auctions[..], writer, |_| false)?,
        );
    }
    let mut found = results.json();
    found.as_object_mut().map(|keys| keys.remove("settings"));
    findings.faults(
        Check::Auctions,
        differences::of_summary(&part.summary_path(), &part.summary()?, &found),
    );
    findings
        .proved
        .push("The book, cleared again under the stored rules, gives every stored figure.".into());
    Ok(())
}

fn options(summary: &BookSummary) -> Result<AuctionOptions, String> {
    let (settings, auctions) = (&summary.settings, summary.auctions.iter());
    Ok(AuctionOptions {
        target_mw: auctions
            .clone()
            .find(|auction| auction.zone.is_none())
            .map(|auction| auction.target_mw),
        zone_targets_mw: auctions
            .filter_map(|auction| Some((auction.zone.clone()?, auction.target_mw)))
            .collect(),
        pool: settings.pool,
        demand: settings.demand.parse()?,
        cost_of_entry: settings.cost_of_entry,
        price_rule: settings.price.parse()?,
        price_cap: settings.price_cap,
        time_limit: None,
    })
}
