# Java projects, each built under every setting of four switches.
credit: Gentzel, Garant and Jensen, NeurIPS 2019
licence: MIT (this copy)
role: development
origin: measured
notes: >-
  `unit` is the project, and each build is repeated.
address: https://raw.githubusercontent.com/ravivanpong/CausalBench/d5188c754e7b2540710a44cdda1fcc4d2248bd2c/causalbench/data/jdk
files:
  jdk_data.zip: 99b2b0ab152798726d5ccc6a25d70122dc8ffcb61ddd045d9aac440afac51a6d
_target_: jdk.read
labels: [unit]
truth:
  by: source
  complete: false
  basis: >-
    The source's edges from the switches to the outcomes. Its edges into the switches belong to a
    biased subsample, and not to this table.
  tiers:
    - [source_ncss, test_classes, test_functions, test_ncss, test_javadocs, debug, obfuscate,
      optimize, parallelgc]
    - [num_bytecode_ops, total_unit_test_time, allocated_bytes, jar_file_size_bytes,
      compile_time_ms]
