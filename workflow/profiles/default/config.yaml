# The run takes its own lock, which the system frees when the run is killed. Snakemake's is not.
nolock: true
rerun-incomplete: true
# A result's path is a hash of all that it depends on, so Snakemake needs no records of its own.
rerun-triggers: mtime
drop-metadata: true
scheduler: greedy
show-failed-logs: true
