//! How likely each weather year is, under `[probabilities]`.

use super::fault::{Fault, Faults, quoted};
use super::schema::Domain;
use super::toml_reader::{Reader, Value, in_order};
use crate::system::System;

/// Thirds may be written as 0.333.
const ROUNDED_SUM: f64 = 0.005;
/// The solver cannot tell the prices of a year that weighs less.
const LEAST: f64 = 1e-6;

/// The probabilities as they are written. Each place is a fault without a message.
#[derive(Clone, Debug)]
pub struct Probabilities {
    years: Vec<(String, f64, Fault)>,
    place: Fault,
}

impl Probabilities {
    pub fn read(reader: &mut Reader, value: &Value) -> Option<Self> {
        let years = in_order(reader.table("probabilities", value)?).map(|(year, value)| {
            let probability = reader.number("a probability", value, Domain::Share)?;
            if probability < LEAST {
                let help = Some("to leave a year out, list the others in weather_years".into());
                return reader.refuse_with(
                    value.span(),
                    format!("a probability must be at least {LEAST}"),
                    help,
                );
            }
            Some((
                year.get_ref().to_string(),
                probability,
                reader.fault(year.span(), String::new()),
            ))
        });
        let years: Vec<_> = years.collect::<Vec<_>>().into_iter().collect::<Option<_>>()?;
        let sum: f64 = years.iter().map(|(_, probability, _)| probability).sum();
        if (sum - 1.0).abs() > ROUNDED_SUM {
            let message =
                format!("the probabilities must add up to 1, but come to {}", sum as f32 + 0.0);
            return reader.refuse(value.span(), message);
        }
        Some(Self { years, place: reader.fault(value.span(), String::new()) })
    }

    /// Gives each of `systems` its probability, given that one of them comes. `known` are all the
    /// weather years that the inputs have.
    pub fn assign(&self, known: &[String], systems: &mut [System], faults: &mut Faults) {
        for (year, _, place) in self.years.iter().filter(|(year, ..)| !known.contains(year)) {
            let message = format!("the study has no weather year {}", quoted(year));
            let help =
                (!known.is_empty()).then(|| format!("its weather years are {}", known.join(", ")));
            faults.error(Fault { message, ..place.clone() }.maybe_help(help));
        }
        for system in systems.iter_mut() {
            let Some(name) = &system.weather_year else { continue };
            match self.years.iter().find(|(year, ..)| year == name) {
                Some((_, probability, _)) => system.probability = *probability,
                None => {
                    let message = format!("weather year {} has no probability", quoted(name));
                    let help = "give it one, or list the others in weather_years";
                    faults.error(Fault { message, ..self.place.clone() }.help(help));
                }
            }
        }
        let sum: f64 = systems.iter().map(|system| system.probability).sum();
        systems.iter_mut().for_each(|system| system.probability /= sum);
    }
}
