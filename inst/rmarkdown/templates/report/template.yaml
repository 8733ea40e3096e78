name: Fibre report
description: A short report on one pattern of fibres, to extend with your own sections.
create_dir: false
