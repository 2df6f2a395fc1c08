# Write scores.csv, the tables, the figures and report.html.
use rule simulate_data as write_report with:
    output:
        receipt="jobs/write_report/{job}.done",
    log:
        "logs/write_report/{job}.log",
