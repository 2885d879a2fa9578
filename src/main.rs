//! The `rhombot` command.

fn main() -> std::process::ExitCode {
    rhombot::main()
}
