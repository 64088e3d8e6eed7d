//! The `atccs-norm` command.

fn main() -> std::process::ExitCode {
    atccs_norm::run_command_line()
}
