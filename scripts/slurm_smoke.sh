#!/usr/bin/env bash
# Run `smoke` through a real single-node Slurm on loopback, and compare it with a local run.
# For a disposable Debian machine, as root, after:
#   apt-get install slurmctld slurmd slurm-client munge
set -euo pipefail
bin=$(cd "$(dirname "$0")/../.venv/bin" && pwd)
conf=/etc/slurm/slurm.conf
if [ -e "$conf" ]; then
  echo "$conf exists. This script will not replace a cluster's configuration." >&2
  exit 1
fi
# The daemons listen on the address of the host's name.
host=$(hostname -s)
if ! getent ahostsv4 "$host" | grep -q '^127\.0\.0\.1 '; then
  echo "$host must resolve to 127.0.0.1. Add it to /etc/hosts." >&2
  exit 1
fi

work=$(mktemp -d)
chmod 755 "$work"
daemons=()
finish() {
  [ ${#daemons[@]} -eq 0 ] || kill "${daemons[@]}"
  wait
  rm -f "$conf"
  echo "The runs and Slurm's logs are in $work"
}
trap finish EXIT

mkdir "$work/state" "$work/spool"
cat >"$conf" <<CONF
ClusterName=hmrs
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
ReturnToService=2
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=12000
PartitionName=main Nodes=$host Default=YES MaxTime=INFINITE State=UP
CONF

(umask 077 && head -c 128 /dev/urandom >"$work/munge.key")
munged --foreground --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
  --pid-file "$work/munge.pid" --seed-file "$work/munge.seed" >"$work/munged.log" 2>&1 &
daemons+=($!)
sleep 1
for daemon in slurmctld slurmd; do
  $daemon -D >"$work/$daemon.log" 2>&1 &
  daemons+=($!)
done
timeout 60 bash -c 'until sinfo --noheader --states idle --format %t | grep -q idle; do sleep 1; done'

cd "$work"
"$bin/hmrs-bench" experiment=smoke out=local
"$bin/hmrs-bench" experiment=smoke out=slurm profile=slurm \
  'snakemake_args=["--slurm-no-account","--slurm-status-command","squeue"]'
echo "Jobs that Slurm completed: $(squeue --noheader --states completed | wc -l)"
"$bin/python" - <<'PYTHON'
from pandas.testing import assert_frame_equal
from hmrs import open_run

local, slurm = (open_run(name).scores.drop(columns="seconds") for name in ("local", "slurm"))
assert (slurm.status == "ok").all()
assert_frame_equal(local, slurm, check_exact=True)
print(f"All {len(slurm)} rows of scores are the same through Slurm as locally.")
PYTHON
