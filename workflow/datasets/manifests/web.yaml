# Measures of load over time, on a web server.
credit: >-
  Aït-Bachir, Assaad et al., Case studies of causal discovery from IT monitoring time series, 2023
licence: none stated
role: development
origin: measured
address: https://raw.githubusercontent.com/ckassaad/Case_Studies_of_Causal_Discovery_from_IT_Monitoring_Time_Series/114e0ff8e5b96a59889b4833b54c247419f02fca/data
folder: it_monitoring
files:
  web.csv:
    path: Web_Activity/preprocessed_1.csv
    sha256: f80d03c67a5c5af3332fd336e26b27379eed23670e57150de2660ebf43364554
_target_: it_monitoring.read
truth:
  by: source
  complete: true
  basis: Drawn by the system's experts.
  edges:
    Net_In_Global: [Net_Out_Global, Nb_process_http, Nb_connection_mysql]
    Nb_process_http: [Cpu_http, Nb_process_php, Ram_http]
    Nb_process_php: [Cpu_php, Nb_connection_mysql]
    Nb_connection_mysql: [Net_Out_Global, Disque_write_global, Cpu_global]
    Cpu_http: [Cpu_global]
    Cpu_php: [Cpu_global]
    Disque_write_global: [Cpu_global]
tables:
  it_monitoring/web.csv: {labels: [time]}
  it_monitoring/web/series: {time: time}
