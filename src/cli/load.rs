//! Turns the MACHINE argument into a verified machine.
