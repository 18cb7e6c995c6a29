//! The tutorial, followed step by step.

use crate::case::Case;
use crate::command::firmcap;

#[test]
fn the_tutorial_shows_what_its_files_give() {
    let mut case = Case::new("");
    let mut screens = 0;
    let parts: Vec<&str> = include_str!("../../docs/tutorial.md").split("```").collect();
    for pair in parts.chunks_exact(2) {
        let (language, block) = pair[1].split_once('\n').unwrap();
        if language == "console" {
            let (command, screen) = block.split_once('\n').unwrap();
            let (status, out, _) = firmcap(case.folder(), command.trim_start_matches("$ firmcap "));
            assert_eq!((status, out.as_str()), (0, screen));
            screens += 1;
        } else {
            case = case.file(pair[0].lines().last().unwrap().trim_matches('`'), block);
        }
    }
    assert_eq!(screens, 2);
}
