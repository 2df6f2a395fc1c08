# Copy this folder to add your site's slurm_partition and slurm_account under default-resources.
executor: slurm
jobs: 100
latency-wait: 60
# A job that the scheduler ends resumes from its last finished fit.
retries: 1
