name: Fibre report
description: The directions, density, network, lengths and clustering of one pattern of fibres.
create_dir: false
