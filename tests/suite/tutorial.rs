//! The worked examples of the manual, followed step by step.

use crate::case::Case;
use crate::command::firmcap;

/// Writes the files of a page and runs its commands, and returns how many screens it checked.
fn follow(page: &str) -> usize {
    let mut case = Case::new("");
    let mut screens = 0;
    let parts: Vec<&str> = page.split("```").collect();
    for pair in parts.chunks_exact(2) {
        let (language, block) = pair[1].split_once('\n').unwrap();
        let caption = pair[0].lines().last().unwrap();
        if language == "console" {
            let (command, screen) = block.split_once('\n').unwrap();
            let (status, out, _) = firmcap(case.folder(), command.trim_start_matches("$ firmcap "));
            assert_eq!((status, out.as_str()), (0, screen));
            screens += 1;
        } else if caption.starts_with('`') {
            case = case.file(caption.trim_matches('`'), block);
        }
    }
    screens
}

#[test]
fn the_pages_show_what_their_files_give() {
    assert_eq!(follow(include_str!("../../docs/tutorial.md")), 2);
    assert_eq!(follow(include_str!("../../docs/capacity-market.md")), 1);
    assert_eq!(follow(include_str!("../../docs/stochastic.md")), 1);
    assert_eq!(follow(include_str!("../../docs/scenarios.md")), 1);
    assert_eq!(follow(include_str!("../../docs/day-ahead.md")), 1);
}
