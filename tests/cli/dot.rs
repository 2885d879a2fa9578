//! Tests of dot.
