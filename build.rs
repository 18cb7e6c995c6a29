//! Rebuilds the library when an example that it embeds changes.

fn main() {
    println!("cargo::rerun-if-changed=models");
    println!("cargo::rerun-if-changed=inputs");
}
