#!/usr/bin/env bash
# Run `smoke` through a real single-node Slurm on loopback, by both documented commands, and
# compare each with a local run.
# For a disposable Debian machine, as root, after:
#   apt-get install slurmctld slurmd slurm-client munge
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
bin="$root/.venv/bin"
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
finish() {
  # The daemons, and the first run if the second one failed.
  for process in $(jobs -pr); do kill "$process"; done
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
sleep 1
for daemon in slurmctld slurmd; do
  $daemon -D >"$work/$daemon.log" 2>&1 &
done
timeout 60 bash -c 'until sinfo --noheader --states idle --format %t | grep -q idle; do sleep 1; done'

cd "$work"
"$bin/hmrs-bench" experiment=smoke out=local
# This Slurm keeps no accounts, so its sacct only fails. The second command has no sacct at all.
soon=--slurm-init-seconds-before-status-checks=5
timeout --kill-after 30 1200 "$bin/hmrs-bench" experiment=smoke out=slurm profile=slurm "snakemake_args=['$soon']" &
first=$!
mkdir tools
ln -s /usr/bin/* tools
rm tools/sacct
ln -s "$root/Snakefile" "$root/workflow" "$root/profiles" .
PATH="$work/tools" timeout --kill-after 30 1200 \
  "$bin/snakemake" --profile profiles/slurm "$soon" --config overrides="experiment=smoke grid.seeds=2"
wait "$first"
"$bin/python" - <<'PYTHON'
from pandas.testing import assert_frame_equal
from hmrs import open_run

local = open_run("local").scores.drop(columns="seconds")
assert (local.status == "ok").all()
for command, folder in {"hmrs-bench": "slurm", "snakemake": "results/smoke"}.items():
    assert_frame_equal(local, open_run(folder).scores.drop(columns="seconds"), check_exact=True)
    print(f"{command}: all {len(local)} rows of scores are the same through Slurm as locally.")
PYTHON
