# @package _global_
# Tables, series and screens that are harder than the protocols.
name: stress
study: cases
grid:
  seeds: 30
  first_seed: 8000
block: 100
case_tables:
  coarse:
    measure: hmrs.workflow.studies.cases.stress.coarse_values
    title: F1 on coarse values
    heading: Each column is
    note: Under the paper's protocol, at p=20, d=2 and n=500.
    cases:
      as drawn: {data: {p: 20, n: 500}}
      rounded to about eight values: {data: {p: 20, n: 500, flaw: rounded}}
      floored at its lowest fifth: {data: {p: 20, n: 500, flaw: floored}}
  no_edges:
    measure: hmrs.workflow.studies.cases.stress.false_edges
    title: Edges among independent columns
    heading: Columns
    note: 20 columns of 1,000 rows, fitted by AdaptiveHMRS unless named. A row's regimes take turns.
    seeds: 60
    cases:
      paper, RefinedHMRS: {data: {p: 20, d: 0}, refined: true}
      paper: {data: {p: 20, d: 0}}
      counts, hurdle and censored, shuffled:
        data: {protocol: [counts, hurdle, censored], p: 20, flaw: shuffled}
      study, shuffled: {data: {protocol: study, p: 20, flaw: shuffled}}
  hidden:
    measure: hmrs.workflow.studies.cases.stress.hidden_causes
    title: AdaptiveHMRS under hidden causes and other troubles
    heading: Table
    note: At p=12, d=2 and n=1,000, unless named.
    cases:
      shares, p=20, with one left out: {data: {protocol: shares, p: 20, flaw: last_left_out}}
      batches under a size: {data: {protocol: batches, flaw: size}}
      saturating under a size: {data: {protocol: saturating, flaw: size}}
      hurdle under a size: {data: {protocol: hurdle, flaw: size}}
      hubs, p=20, with nothing hidden: {data: {protocol: {graph: hubs}, p: 20}}
  series:
    measure: hmrs.workflow.studies.cases.stress.flawed_series
    title: AdaptiveHMRS on flawed series
    heading: Series
    note: The regime is lagged unless named, at p=12, d=2 and n=1,000.
    cases:
      a fifth of the rows lost: {data: {protocol: lagged, flaw: rows_lost}}
      a tenth of the cells missing: {data: {protocol: lagged, flaw: gaps}}
      one cell in 500 mistyped: {data: {protocol: lagged, flaw: mistyped}}
      under a hidden size: {data: {protocol: lagged, flaw: size}}
      panel, recorded as counts: {data: {protocol: panel, flaw: counted}}
  screens:
    measure: hmrs.workflow.studies.cases.stress.single_cell_screen
    title: AdaptiveHMRS on single-cell screens
    heading: Screen
    note: >-
      About 3 counts of each of 20 genes in 8,000 cells, with sizes, three batches and two hidden
      states. Every gene is a target, unless named.
    seeds: 12
    cases:
      plain: {cells: {}}
      a fifth of the counts: {cells: {depth: 0.2}}
      30% of cells escape their guide: {cells: {escape: 0.3}}
      30% of targets keep their expression: {cells: {silent: 0.3}}
      10 more targets, not measured: {cells: {unmeasured: 10}}
      pairs of targets too: {cells: {pairs: true}}
      no controls: {cells: {controls: false}}
      half of the genes are targets: {cells: {targeted: 0.5}}
      no true edges: {cells: {strength: 0}}
  weak_screens:
    measure: hmrs.workflow.studies.cases.stress.weak_screen
    title: Weak screens
    heading: Weights
    note: >-
      60 targets with 100 cells each, of which 30% escape. There are no controls, and only
      log(1 + normalised count) is given.
    seeds: 12
    cases:
      whole: {strength: 1}
      halved: {strength: 0.5}
      none: {strength: 0}
