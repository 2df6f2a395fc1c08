# @package _global_
# CPU time on one thread, as ratios within one run. One job runs at a time.
name: speed
study: cases
grid:
  seeds: 3
  first_seed: 8000
block: 100
cores: 1
limits:
  # On a cluster, the widest table needs this much.
  memory_mb: 6144
case_tables:
  start:
    measure: hmrs.workflow.studies.cases.speed.command
    title: The whole of hmrs fit on 200 rows of four columns
    heading: Fit
    seeds: 5
    cases:
      with a warm cache: {p: 4, n: 200}
      with an empty cache: {p: 4, n: 200, empty_cache: true}
      with its report: {p: 4, n: 200, report: true}
  adaptive:
    measure: hmrs.workflow.studies.cases.speed.beside_refined
    title: AdaptiveHMRS beside RefinedHMRS
    heading: Regime
    note: At p=100, d=2 and n=2,000. RefinedHMRS always gets the paper's protocol.
    seeds: 5
    cases:
      paper: {data: &size {p: 100, n: 2000}}
      counts: {data: {<<: *size, protocol: counts}}
      interventions: {data: {<<: *size, protocol: interventions}}
      batches: {data: {<<: *size, protocol: batches}}
      missing: {data: {<<: *size, protocol: missing}}
      hurdle: {data: {<<: *size, protocol: hurdle}}
      censored: {data: {<<: *size, protocol: censored}}
  flop:
    measure: hmrs.workflow.studies.cases.speed.beside_flop
    title: RefinedHMRS beside FLOP
    heading: Table
    note: FLOP runs on standardised logs, without restarts.
    cases:
      p=100, n=1,000: {data: {p: 100, n: 1000}}
      p=300, n=2,000: {data: {p: 300, n: 2000}}
      p=1,000, n=2,000: {data: {p: 1000, n: 2000}}
      p=10, n=1,000,000: {data: {p: 10, n: 1000000}}
      p=50, n=2,000, log-log with d=16:
        data:
          p: 50
          d: 16
          n: 2000
          protocol: {noise_scale: [0.3, 1.3], link: loglog, weight_size: [0.2, 0.6]}
  growth:
    measure: hmrs.workflow.studies.cases.speed.tenfold
    title: Ten times the rows or columns
    heading: Fit
    cases:
      HMRS, p=100, to n=20,000: {estimator: hmrs, data: *size, size: n}
      RefinedHMRS, p=100, to n=20,000: {estimator: refined, data: *size, size: n}
      AdaptiveHMRS, counts, p=50, to n=20,000:
        {estimator: adaptive, data: &counts {protocol: counts, p: 50, n: 2000}, size: n}
      AdaptiveHMRS, counts, n=2,000, to p=500: {estimator: adaptive, data: *counts, size: p}
      AdaptiveHMRS, lagged, p=12, to n=100,000:
        {estimator: adaptive, data: {protocol: lagged, p: 12, n: 10000}, size: n}
  reading:
    measure: hmrs.workflow.studies.cases.speed.reading
    title: Reading a CSV file
    heading: File
    seeds: 1
    cases:
      2,000 rows of 10,000 columns: {p: 10000, n: 2000}
      1,000,000 rows of 10 columns: {p: 10, n: 1000000}
      60,000 genes in 100 samples, transposed and cut to 100: {p: 60000, n: 100, genes_in_rows: true}
  long_waits:
    measure: hmrs.workflow.studies.cases.speed.command
    title: The longest waits for hmrs fit
    heading: Fit
    seeds: 1
    cases:
      the first on another processor: {p: 4, n: 200, empty_cache: true, other_processor: true}
      counts, p=2,000, n=5,000: {p: 2000, n: 5000, protocol: counts}
      paper, p=10,000, n=2,000: {p: 10000, n: 2000}
