//! The nodes and branches of a network of fibres.

use extendr_api::prelude::*;

extendr_module! {
    mod network;
}
