# Measure moment ratios for Propositions 1 and 2.
use rule simulate_data as check_theory with:
    output:
        receipt="jobs/check_theory/{job}.done",
    log:
        "logs/check_theory/{job}.log",


# Fit, resample and diagnose one estimator on the financial table.
use rule simulate_data as analyse_financial with:
    output:
        receipt="jobs/analyse_financial/{job}.done",
    log:
        "logs/analyse_financial/{job}.log",
