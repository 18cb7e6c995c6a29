//! Capacity auctions: a book of offers against a demand curve, and the market that a plan gives rise to.

mod book;
mod clearing;
mod demand;
mod market;
mod offers;
mod price;
mod steps;

pub use book::Book;
pub use clearing::{Clearing, Offer, Outcome};
pub use demand::Terms;
pub use market::{Auction, Auctioneer, Market};
pub use steps::PriceStep;
