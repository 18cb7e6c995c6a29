//! A batch as job arrays of Slurm, and a job that gathers it once they have ended.
//!
//! The scripts hold two quoted paths and no name: a task finds its run in the manifest by number.

use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{Batch, WORK};
use crate::Error;
use crate::report::publish::save;

/// What `MaxArraySize` is unless a cluster sets it.
const USUAL_ARRAY_SIZE: usize = 1001;
/// A job is killed beyond what it asks for, so that is this many times the estimate, and some more.
const MEMORY_MARGIN: f64 = 1.5;
const LEAST_MEGABYTES: f64 = 250.0;
/// Within the work folder: the jobs of the last submission.
const JOBS: &str = "slurm-jobs.txt";

/// How a batch is submitted. Start from [`SlurmOptions::default`] and set what should differ.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SlurmOptions {
    /// The `firmcap` command as the nodes see it; by default the program that is running.
    pub program: Option<PathBuf>,
    /// The cores of each run; by default one.
    pub cores: Option<NonZeroUsize>,
    /// The most runs of an array that may be at work at once.
    pub at_once: Option<NonZeroUsize>,
    /// Further options for `sbatch`, such as `--time=2:00:00`. All jobs get them.
    pub arguments: Vec<String>,
}

/// The jobs of a batch.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Submission {
    /// The id of each array. There are several if one cannot hold all runs, and none if all are finished.
    pub arrays: Vec<String>,
    /// The id of the job that gathers them.
    pub gathering: String,
    /// The folder of their scripts and logs.
    pub logs: PathBuf,
}

impl Batch {
    /// Submits the pending runs to Slurm. The nodes have to see the study, the batch's folder and
    /// the program at the same paths as this machine does.
    ///
    /// # Errors
    /// [`Error::Scheduler`] if Slurm is not there or refuses a job; those before it are then
    /// cancelled. [`Error::Usage`] for a path with a backslash or a line break, and [`Error::Write`] if the scripts cannot be written.
    pub fn submit(&self, options: &SlurmOptions) -> Result<Submission, Error> {
        let work = self.folder.join(WORK);
        let program = options.program.clone().map_or_else(std::env::current_exe, Ok);
        let program = program
            .map_err(|error| Error::Scheduler(format!("cannot tell where firmcap is: {error}")))?;
        let cores = options.cores.map_or(1, NonZeroUsize::get);
        let task = format!("\"$(($1 + SLURM_ARRAY_TASK_ID))\" --threads {cores}");
        let runs = self.script("runs", &program, "batch-task", &task)?;
        let gather = self.script("gather", &program, "batch-gather", "")?;

        let most_bytes = self.runs().iter().map(|run| run.memory_estimate).max().unwrap_or(0);
        let sbatch = Sbatch {
            work: &work,
            options,
            megabytes: MEMORY_MARGIN * most_bytes as f64 / 1e6 + LEAST_MEGABYTES,
        };
        let (count, mut arrays) = (self.pending().len(), Vec::new());
        let mut submit = || {
            let size = array_size(
                &said(Command::new("scontrol").args(["show", "config"])).unwrap_or_default(),
            )?;
            for first in (0..count).step_by(size) {
                let limit = options.at_once.map(|most| format!("%{most}")).unwrap_or_default();
                let array = format!("--array=0-{}{limit}", size.min(count - first) - 1);
                let own = [array, format!("--cpus-per-task={cores}"), sbatch.log("run-%A_%a.log")];
                arrays.push(sbatch.submit(&own, &runs, &first.to_string())?);
                save(&work.join(JOBS), arrays.join("\n").as_bytes())?;
            }
            // It runs however they end, so that it can name those that failed.
            let after =
                (!arrays.is_empty()).then(|| format!("--dependency=afterany:{}", arrays.join(":")));
            let own: Vec<_> = after.into_iter().chain([sbatch.log("gather-%j.log")]).collect();
            let gathering = sbatch.submit(&own, &gather, "")?;
            save(
                &work.join(JOBS),
                [&arrays[..], std::slice::from_ref(&gathering)].concat().join("\n").as_bytes(),
            )?;
            Ok(gathering)
        };
        match submit() {
            Ok(gathering) => Ok(Submission { arrays, gathering, logs: work }),
            Err(error) => {
                // Runs that nothing gathers would only be in the way of the next submission.
                let _ = (!arrays.is_empty()).then(|| said(Command::new("scancel").args(&arrays)));
                Err(error)
            }
        }
    }

    /// The ids of the jobs of the last submission from `folder` that are still waiting or at work.
    ///
    /// # Errors
    /// [`Error::Scheduler`] if there was a submission, and Slurm is there but gives no answer.
    pub fn queued_jobs(folder: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        let Ok(submitted) = fs::read_to_string(folder.as_ref().join(WORK).join(JOBS)) else {
            return Ok(Vec::new());
        };
        // Asked for by its id, a job that Slurm has forgotten would be an error.
        let queue = match Command::new("squeue").arg("--version").output() {
            Ok(_) => {
                said(Command::new("squeue").args(["--noheader", "--all", "--me", "--format=%F"]))?
            }
            // The folder has been moved to a machine without Slurm.
            Err(_) => String::new(),
        };
        Ok(submitted
            .lines()
            .filter(|id| queue.lines().any(|line| line.trim() == *id))
            .map(String::from)
            .collect())
    }

    /// Writes a script that calls `command` with the manifest and then `rest`, and returns its name.
    fn script(
        &self,
        name: &str,
        program: &Path,
        command: &str,
        rest: &str,
    ) -> Result<String, Error> {
        let quoted = |path: &Path| {
            let text = path.to_str().filter(|text| !text.contains(['\n', '\r', '\\']));
            let unfit = || {
                Error::Usage(format!("Slurm cannot take the path {path:?}; choose a plainer one"))
            };
            text.and_then(|text| Some(shlex::try_quote(text).ok()?.into_owned())).ok_or_else(unfit)
        };
        let text = format!(
            "#!/bin/sh\nexec {} {command} {} {rest}\n",
            quoted(program)?,
            quoted(&self.manifest_path)?
        );
        let name = format!("{name}.sh");
        save(&self.folder.join(WORK).join(&name), text.as_bytes())?;
        Ok(name)
    }
}

/// What all jobs of a batch have in common.
struct Sbatch<'a> {
    work: &'a Path,
    options: &'a SlurmOptions,
    megabytes: f64,
}

impl Sbatch<'_> {
    /// The option that sends a job's output to the work folder. Slurm looks for its patterns in the
    /// whole path, also if it is given only the name.
    fn log(&self, pattern: &str) -> String {
        format!("--output={}/{pattern}", self.work.display().to_string().replace('%', "%%"))
    }

    /// Submits `script` from the work folder, and returns the job's id. Of
    /// two options the last holds, so the user's come after the defaults and before its `own`.
    fn submit(&self, own: &[String], script: &str, argument: &str) -> Result<String, Error> {
        let mut command = Command::new("sbatch");
        command.current_dir(self.work).args([
            "--parsable",
            "--job-name=firmcap",
            "--nodes=1",
            "--ntasks=1",
        ]);
        // Slurm refuses --mem beside --mem-per-cpu.
        if !self.options.arguments.iter().any(|argument| argument.starts_with("--mem")) {
            command.arg(format!("--mem={}M", self.megabytes.ceil()));
        }
        let answer =
            said(command.args(&self.options.arguments).args(own).args([script, argument]))?;
        // The id may be followed by the name of the cluster.
        let id = answer.lines().last().and_then(|line| line.trim().split(';').next());
        let id = id.filter(|id| id.parse::<u64>().is_ok());
        id.map(String::from)
            .ok_or_else(|| Error::Scheduler(format!("sbatch gave no job id, but said {answer:?}")))
    }
}

/// The standard output of a command that succeeds.
fn said(command: &mut Command) -> Result<String, Error> {
    let name = command.get_program().display().to_string();
    let output = command
        .output()
        .map_err(|error| Error::Scheduler(format!("cannot start {name}: {error}")))?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into()),
        false => Err(Error::Scheduler(format!(
            "{name} failed: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        ))),
    }
}

/// The most tasks of an array whose indices start at zero, by what `scontrol show config` says. The
/// last index has to be below `MaxArraySize`, and `max_array_tasks` may allow fewer.
fn array_size(config: &str) -> Result<usize, Error> {
    let value = |key: &str| {
        let (_, rest) = config.split_once(key)?;
        let digits =
            rest.trim_start_matches([' ', '=']).split(|c: char| !c.is_ascii_digit()).next()?;
        digits.parse::<usize>().ok()
    };
    match value("MaxArraySize")
        .unwrap_or(USUAL_ARRAY_SIZE)
        .min(value("max_array_tasks").unwrap_or(usize::MAX))
    {
        0 => Err(Error::Scheduler("this cluster allows no job arrays".into())),
        size => Ok(size),
    }
}

#[cfg(test)]
mod tests {
    use super::array_size;

    #[test]
    fn an_array_keeps_within_both_limits() {
        assert_eq!(array_size("").unwrap(), 1001);
        assert_eq!(array_size("MaxArraySize            = 4\nMaxJobCount = 10000").unwrap(), 4);
        let both = "MaxArraySize = 100001\nSchedulerParameters     = defer,max_array_tasks=500,bf_window=60";
        assert_eq!(array_size(both).unwrap(), 500);
        assert!(array_size("MaxArraySize = 0").is_err());
    }
}
