//! What the plan builds and retires, and how that varies with the weather.

use super::{View, weather};
use crate::Error;
use crate::report::chart::bars::{self, Row};
use crate::report::chart::palette::{LOC, LOST_LOAD, NEUTRAL};
use crate::report::chart::{Picture, Shape};
use crate::report::document::{Document, Table};
use crate::report::numbers::{amount, counted, quantity};
use crate::stored::distinct;
use crate::stored::rows::PlanRow;
use crate::stored::summaries::YearSummary;

pub fn chapter(view: &View, f: &mut Document) -> Result<(), Error> {
    change(view, f)?;
    lines(view, f);
    emissions(view, f)?;
    match (view.run.years().len(), view.run.weather_years.len()) {
        (2.., _) => spread(view, f),
        (_, 2..) => weather::sections(view, f),
        _ => Ok(()),
    }
}

fn lines(view: &View, f: &mut Document) {
    let (run, per_mw) = (view.run, view.units.per_mw_year.as_str());
    let columns = [
        ("Link", ""),
        ("Built", "MW"),
        ("Limit", "MW"),
        ("Fixed cost", per_mw),
        ("Congestion rent", per_mw),
    ];
    let figures: [fn(&PlanRow) -> f64; 4] =
        [|row| row.built_mw, |row| row.most_mw, |row| row.fixed_cost, |row| row.margin];
    let mut table = Table::new(&columns);
    for name in distinct(run.lines.iter().map(|row| &row.plant)) {
        let own = || run.lines.iter().filter(|row| row.plant == *name);
        table.row(name, figures.map(|figure| quantity(run.mean(own().map(figure)))));
    }
    if !run.lines.is_empty() {
        f.section(view.of_the_years("Links that may be built")).table(table);
    }
}

fn emissions(view: &View, f: &mut Document) -> Result<(), Error> {
    let run = view.run;
    let mut tonnes = run
        .means(run.plan.iter().map(|row| (view.technologies.group(row.class()), row.emissions_t)));
    tonnes.retain(|(_, tonnes)| *tonnes != 0.0);
    tonnes.sort_by(|a, b| b.1.total_cmp(&a.1));
    if tonnes.is_empty() {
        return Ok(());
    }
    let rows = tonnes.into_iter().filter_map(|(group, tonnes)| {
        let (name, colour) = view.technologies.groups.get(group)?;
        Some(Row::of(name, tonnes, *colour, amount(tonnes)))
    });
    let mut picture = Picture::new("Emissions of each technology", 1);
    bars::add(&mut picture, "", ("CO2", "t/year"), &rows.collect::<Vec<_>>())?;
    f.section(view.of_the_years("Emissions")).picture(picture);
    Ok(())
}

fn change(view: &View, f: &mut Document) -> Result<(), Error> {
    let (run, groups) = (view.run, &view.technologies.groups);
    let changed: Vec<&PlanRow> =
        run.plan.iter().filter(|row| row.built_mw + row.retired_mw > 0.0).collect();
    let section = f.section(view.of_the_years("Capacity change by zone and technology"));
    if changed.is_empty() {
        section.text("The plan keeps the existing fleet as it is.");
        return Ok(());
    }
    let group_of = |row: &PlanRow| view.technologies.group(row.class());
    let mut picture = Picture::new("Capacity retired and built in each zone, by technology", 1);
    for (_, (name, colour)) in
        groups.iter().enumerate().filter(|(g, _)| changed.iter().any(|row| group_of(row) == *g))
    {
        picture.key(Shape::Box, *colour, name);
    }
    let rows = run.zone_names().into_iter().map(|zone| {
        let own: Vec<_> = changed.iter().filter(|row| row.zone == zone).collect();
        let parts = groups.iter().enumerate().flat_map(|(g, (name, colour))| {
            let sum = |mw: fn(&PlanRow) -> f64| {
                run.mean(own.iter().filter(|row| group_of(row) == g).map(|row| mw(row)))
            };
            [sum(|row| row.built_mw), -sum(|row| row.retired_mw)]
                .map(|mw| (mw, *colour, name.clone()))
        });
        Row {
            name: zone.into(),
            parts: parts.filter(|(mw, ..)| *mw != 0.0).collect(),
            ..Row::default()
        }
    });
    let (rows, unchanged): (Vec<Row>, Vec<Row>) = rows.partition(|row| !row.parts.is_empty());
    bars::add(&mut picture, "", ("Retired, to the left, and built", "MW"), &rows)?;
    if !unchanged.is_empty() {
        section.text(format!(
            "Nothing changes in {}, which the picture leaves out.",
            counted(unchanged.len(), "zone")
        ));
    }
    section.picture(picture);

    let mut table = Table::new(&[
        ("Technology", ""),
        ("Existing", "MW"),
        ("Built", "MW"),
        ("Retired", "MW"),
        ("Capacity", "MW"),
        ("Output", "MWh/year"),
    ]);
    let figures: [fn(&PlanRow) -> f64; 5] = [
        |row| row.existing_mw,
        |row| row.built_mw,
        |row| row.retired_mw,
        |row| row.capacity_mw,
        |row| row.energy_mwh,
    ];
    let sums = |is_in: &dyn Fn(&&PlanRow) -> bool| {
        figures.map(|figure| quantity(run.mean(run.plan.iter().filter(is_in).map(figure))))
    };
    let mut classes = distinct(changed.iter().map(|row| row.class()));
    classes.sort_unstable();
    classes.iter().for_each(|class| table.row(class, sums(&|row| row.class() == *class)));
    if run.plan.iter().any(|row| !classes.contains(&row.class())) {
        table.row("Those that do not change", sums(&|row| !classes.contains(&row.class())));
    }
    table.row("All plants", sums(&|_| true));
    section.table(table);
    Ok(())
}

fn spread(view: &View, f: &mut Document) -> Result<(), Error> {
    let (run, money) = (view.run, view.units.yearly.as_str());
    let mut picture = Picture::in_columns(
        "Cost, capacity, lost load and lost opportunity in each weather year",
        2,
    );
    let loc = |scheme: &'static str| {
        move |each: &YearSummary| {
            run.accounts_under(scheme)
                .filter(|row| row.weather_year == each.year())
                .map(|row| row.loc)
                .sum()
        }
    };
    type Figure<'a> = &'a dyn Fn(&YearSummary) -> f64;
    let panels: [(_, _, _, Figure); 6] = [
        ("Total cost", money, NEUTRAL, &|each| each.total_cost),
        ("Lost load", "MWh/year", LOST_LOAD, &|each| each.unserved_mwh),
        ("Built", "MW", NEUTRAL, &|each| each.built_mw),
        ("Retired", "MW", NEUTRAL, &|each| each.retired_mw),
        ("Lost opportunity at marginal prices", money, LOC, &loc("marginal")),
        ("Lost opportunity with the capacity market", money, LOC, &loc("capacity_market")),
    ];
    for (title, unit, colour, figure) in panels {
        // The axis may count in thousands, where a label does not.
        let label = |value| {
            format!(
                "{} {}",
                amount(value),
                if unit == money { "" } else { unit.trim_end_matches("/year") }
            )
        };
        let rows = run
            .years()
            .iter()
            .map(|each| Row::of(each.year(), figure(each), colour, label(figure(each))));
        bars::add(&mut picture, title, ("", unit), &rows.collect::<Vec<_>>())?;
    }
    f.section("The spread across weather years")
        .text("Each weather year is planned on its own, as if it were known to come.")
        .picture(picture);
    Ok(())
}
