//! The nodes and branches of a network of fibres.
