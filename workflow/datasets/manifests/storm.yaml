# Measures of load over time, on a Storm system that takes in messages.
credit: >-
  Aït-Bachir, Assaad et al., Case studies of causal discovery from IT monitoring time series, 2023
licence: none stated
role: test
origin: measured
address: https://raw.githubusercontent.com/ckassaad/Case_Studies_of_Causal_Discovery_from_IT_Monitoring_Time_Series/114e0ff8e5b96a59889b4833b54c247419f02fca/data
folder: it_monitoring
files:
  storm.csv:
    path: Storm_Ingestion_Activity/storm_data_normal.csv
    sha256: 5895de349d849f4add1f1fdc86019dc28f7646ad793cb3d7335d56aaf955555f
_target_: it_monitoring.read
truth:
  by: source
  complete: true
  basis: Drawn by the system's experts.
  edges:
    pre_Message_dispatcher_bolt: [message_dispatcher_bolt]
    message_dispatcher_bolt: [check_message_bolt, Real_time_merger_bolt]
    check_message_bolt: [Real_time_merger_bolt, metric_bolt]
    metric_bolt: [capacity_last_metric_bolt]
    Real_time_merger_bolt: [group_status_information_bolt, capacity_elastic_search_bolt]
    group_status_information_bolt: [capacity_elastic_search_bolt]
tables:
  it_monitoring/storm.csv: {labels: [time]}
  it_monitoring/storm/series: {time: time}
