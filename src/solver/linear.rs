//! Linear and mixed-integer programmes in HiGHS. All calls into its C interface are here.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::{null, null_mut};

use highs::{ColProblem, HighsOptionValue, Row, Sense};
use highs_sys as sys;

use super::{SolveError, Watch};

/// A programme to minimise, built column by column.
#[derive(Default)]
pub struct Linear {
    problem: ColProblem,
    rows: Vec<Row>,
}

impl Linear {
    /// Adds a row and returns its position.
    pub fn row(&mut self, lower: f64, upper: f64) -> usize {
        self.rows.push(self.problem.add_row(lower..=upper));
        self.rows.len() - 1
    }

    /// Adds a column and returns its position. No row may come twice in `entries`.
    pub fn column(
        &mut self,
        cost: f64,
        (lower, upper): (f64, f64),
        whole: bool,
        entries: impl IntoIterator<Item = (usize, f64)>,
    ) -> usize {
        let entries = entries.into_iter().map(|(row, value)| (self.rows[row], value));
        self.problem.add_column_with_integrality(cost, lower..=upper, entries, whole);
        self.problem.num_cols() - 1
    }

    /// Hands the programme to HiGHS, with `offset` added to its objective.
    pub fn into_model(mut self, offset: f64) -> Result<Model, SolveError> {
        if self.problem.num_cols() == 0 {
            // HiGHS does not look at the rows of a programme without columns.
            self.column(0.0, (0.0, 0.0), false, []);
        }
        let refused = |_| SolveError::Failed("HiGHS refused the programme".into());
        let mut model = Model(self.problem.try_optimise(Sense::Minimise).map_err(refused)?);
        // On one thread HiGHS gives the same bits on every run, and models can run side by side.
        model.set("threads", 1);
        // SAFETY: the pointer is that of a live model.
        unsafe { sys::Highs_changeObjectiveOffset(model.0.as_mut_ptr(), offset) };
        Ok(model)
    }
}

/// A programme inside HiGHS.
pub struct Model(highs::Model);

/// What the callback needs.
struct Listener<'a> {
    watch: &'a Watch<'a>,
    on_bounds: &'a dyn Fn(f64, f64),
}

impl Model {
    /// Sets one of HiGHS's options.
    pub fn set(&mut self, option: &str, value: impl HighsOptionValue) {
        self.0.set_option(option, value);
    }

    /// Offers a feasible point to the next mixed-integer solve.
    pub fn start_from(&mut self, columns: &[f64]) {
        assert_eq!(columns.len(), self.0.num_cols());
        // SAFETY: HiGHS reads one value for each column, and the other arrays may be null.
        unsafe {
            sys::Highs_setSolution(self.0.as_mut_ptr(), columns.as_ptr(), null(), null(), null())
        };
    }

    /// Solves to optimality, or until `watch` is over.
    pub fn solve(&mut self, watch: &Watch) -> Result<(), SolveError> {
        self.solve_reporting(watch, &|_, _| {})
    }

    /// As [`Model::solve`], and passes on the best cost and the bound of a mixed-integer search.
    pub fn solve_reporting(
        &mut self,
        watch: &Watch,
        on_bounds: &dyn Fn(f64, f64),
    ) -> Result<(), SolveError> {
        if watch.is_over() {
            return Err(SolveError::Stopped);
        }
        self.set("time_limit", watch.seconds_left());
        let listener = Listener { watch, on_bounds };
        let highs = self.0.as_mut_ptr();
        // SAFETY: the model is live, and the callback is taken off before `listener` is dropped.
        let status = unsafe {
            sys::Highs_zeroAllClocks(highs);
            sys::Highs_setCallback(highs, Some(callback), (&raw const listener).cast_mut().cast());
            sys::Highs_startCallback(highs, sys::kHighsCallbackSimplexInterrupt);
            sys::Highs_startCallback(highs, sys::kHighsCallbackMipInterrupt);
            sys::Highs_run(highs);
            sys::Highs_setCallback(highs, None, null_mut());
            sys::Highs_getModelStatus(highs)
        };
        match status {
            sys::MODEL_STATUS_OPTIMAL => Ok(()),
            sys::MODEL_STATUS_INFEASIBLE | sys::MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE => {
                Err(SolveError::Infeasible)
            }
            sys::MODEL_STATUS_REACHED_TIME_LIMIT | sys::MODEL_STATUS_REACHED_INTERRUPT => {
                Err(SolveError::Stopped)
            }
            other => Err(SolveError::Failed(format!("HiGHS ended with model status {other}"))),
        }
    }

    /// The values of the columns.
    pub fn columns(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.0.num_cols()];
        let none = null_mut();
        // SAFETY: HiGHS writes at most one value for each column, and skips null arrays.
        unsafe { sys::Highs_getSolution(self.0.as_ptr(), values.as_mut_ptr(), none, none, none) };
        values
    }

    /// The duals of the rows of a linear programme.
    pub fn row_duals(&self) -> Vec<f64> {
        let mut duals = vec![0.0; self.0.num_rows()];
        let none = null_mut();
        // SAFETY: HiGHS writes at most one value for each row, and skips null arrays.
        unsafe { sys::Highs_getSolution(self.0.as_ptr(), none, none, none, duals.as_mut_ptr()) };
        duals
    }

    /// Whether [`Model::columns`] is a feasible point.
    pub fn has_feasible_point(&self) -> bool {
        let mut status = sys::SOLUTION_STATUS_NONE;
        let name = c"primal_solution_status";
        // SAFETY: the name ends in a null, and HiGHS writes one integer.
        unsafe { sys::Highs_getIntInfoValue(self.0.as_ptr(), name.as_ptr(), &mut status) };
        status == sys::SOLUTION_STATUS_FEASIBLE
    }

    /// The lower bound that a mixed-integer search has proved, if any.
    pub fn proven_bound(&self) -> Option<f64> {
        self.info(c"mip_dual_bound")
    }

    fn info(&self, name: &CStr) -> Option<f64> {
        let mut value = f64::NAN;
        // SAFETY: the name ends in a null, and HiGHS writes one number.
        let status =
            unsafe { sys::Highs_getDoubleInfoValue(self.0.as_ptr(), name.as_ptr(), &mut value) };
        (status == sys::STATUS_OK && value.is_finite()).then_some(value)
    }
}

unsafe extern "C" fn callback(
    kind: c_int,
    _message: *const c_char,
    from_highs: *const sys::HighsCallbackDataOut,
    to_highs: *mut sys::HighsCallbackDataIn,
    listener: *mut c_void,
) {
    // SAFETY: `listener` is the one that `solve_reporting` holds while HiGHS runs, on this thread,
    // and HiGHS's own pointers are valid or null.
    let (listener, from_highs, to_highs) =
        unsafe { (&*listener.cast::<Listener>(), from_highs.as_ref(), to_highs.as_mut()) };
    // A panic in the caller's observer must not unwind through C++.
    let stop = catch_unwind(AssertUnwindSafe(|| {
        if let (sys::kHighsCallbackMipInterrupt, Some(search)) = (kind, from_highs) {
            (listener.on_bounds)(search.mip_primal_bound, search.mip_dual_bound);
        }
        listener.watch.is_over()
    }));
    if let Some(to_highs) = to_highs {
        to_highs.user_interrupt = c_int::from(stop.unwrap_or(true));
    }
}
