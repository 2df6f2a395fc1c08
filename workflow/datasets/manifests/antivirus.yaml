# Measures of load over time, on two servers while an antivirus program runs.
credit: >-
  Aït-Bachir, Assaad et al., Case studies of causal discovery from IT monitoring time series, 2023
licence: none stated
role: test
origin: measured
address: https://raw.githubusercontent.com/ckassaad/Case_Studies_of_Causal_Discovery_from_IT_Monitoring_Time_Series/114e0ff8e5b96a59889b4833b54c247419f02fca/data
folder: it_monitoring
files:
  antivirus.csv:
    path: Antivirus_Activity/preprocessed_1.csv
    sha256: 3c2905219206bdec7413f8bea700fdfb3a2f17c38dfcb8def5660082e08c8bca
_target_: it_monitoring.read
truth:
  by: source
  complete: true
  basis: Drawn by the system's experts.
  edges:
    memory_usage_Portal: [Physical_Memory_prct_used_Portal]
    cpu_usage_Portal: [cpu_prct_used_Portal]
    Physical_Memory_prct_used_Portal: [0_C_read_Portal, Chargement_portail]
    cpu_prct_used_Portal: [0_C_read_Portal, Chargement_portail]
    0_C_read_Portal: [Chargement_portail]
    Chargement_portail: [Default_Transaction]
    memory_usage_VDI: [Physical_Memory_prct_used_VDI]
    cpu_usage_VDI: [cpu_prct_used_VDI]
    Physical_Memory_prct_used_VDI: [0_C_read_VDI, Chargement_IE]
    cpu_prct_used_VDI: [0_C_read_VDI, Chargement_IE]
    0_C_read_VDI: [Chargement_IE]
    Chargement_IE: [Default_Transaction]
tables:
  it_monitoring/antivirus.csv: {labels: [time]}
  it_monitoring/antivirus/series: {time: time}
