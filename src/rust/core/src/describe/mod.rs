//! Directions, maps and distances of fibres.
