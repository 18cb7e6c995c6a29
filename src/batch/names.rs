//! The names of scenarios and weather years as names of folders, on any system.

use crate::input::digest;

const MOST_CHARACTERS: usize = 80;

/// A folder for each of `names`. It keeps what it can of its name, and ends in a digest of that
/// if it would else be another's.
pub fn of_folders(names: &[impl AsRef<str>]) -> Vec<String> {
    let plain: Vec<String> = names.iter().map(|name| plain(name.as_ref())).collect();
    let folders = names.iter().zip(&plain).map(|(name, own)| {
        match is_plain(own) && plain.iter().filter(|other| *other == own).count() == 1 {
            true => own.clone(),
            false => {
                format!("_{}-{}", own.replace('.', "-"), &digest(name.as_ref().as_bytes())[..12])
            }
        }
    });
    folders.collect()
}

fn plain(name: &str) -> String {
    let words = name.split(|c: char| !(c.is_ascii_alphanumeric() || "_.".contains(c)));
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let name: String = words.join("-").to_lowercase().chars().take(MOST_CHARACTERS).collect();
    name.trim_matches(['.', '-', '_']).into()
}

/// Whether `name` is that of one folder, and no device of Windows.
pub fn is_plain(name: &str) -> bool {
    let stem =
        name.split('.').next().unwrap_or_default().trim_end_matches(|c: char| c.is_ascii_digit());
    !name.is_empty()
        && !name.starts_with('.')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "_.-".contains(c))
        && !["con", "prn", "aux", "nul", "com", "lpt"].contains(&stem)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_name_gets_a_plain_folder_of_its_own() {
        let names = ["No coal", "gas x1.5", "a/b", "A b", "..", "東京", "大阪", "nul", "1985"];
        let folders = super::of_folders(&names);
        assert_eq!([&folders[0], &folders[1], &folders[8]], ["no-coal", "gas-x1.5", "1985"]);
        assert!(folders.iter().all(|folder| super::is_plain(folder)), "{folders:?}");
        assert_eq!(crate::stored::distinct(folders.iter()).len(), names.len());
    }
}
