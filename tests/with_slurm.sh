#!/usr/bin/env bash
# with_slurm.sh STATE_DIR COMMAND...   Run COMMAND beside a one-node SLURM, as root.
# The daemons get their own mounts, process ids and loopback-only network, and end with COMMAND.
# STATE_DIR/jobs.txt gets a line for each finished job.
set -euo pipefail
if [[ $$ != 1 ]]; then
    exec unshare --net --uts --mount --pid --fork --mount-proc --kill-child bash "$0" "$@"
fi
state=$1
mkdir -p "$state"/{etc,state,spool}

ip link set lo up
ip addr add 127.0.0.2/8 dev lo # without a second address SLURM cannot resolve localhost
hostname localhost
mount --bind "$state/etc" /etc/slurm # SLURM_CONF will not do: Snakemake's job steps drop it
mount -t tmpfs -o mode=755 tmpfs /run
mkdir /run/munge

cat >/etc/slurm/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
StateSaveLocation=$state/state
SlurmdSpoolDir=$state/spool
JobCompType=jobcomp/filetxt
JobCompLoc=$state/jobs.txt
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
ReturnToService=2
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000
PartitionName=debug Nodes=ALL Default=YES State=UP
CONF

mungekey --create --keyfile /run/munge/key
munged --key-file /run/munge/key --seed-file /run/munge/seed --log-file /run/munge/log
slurmctld -D &>"$state/slurmctld.log" &
slurmd -D -N localhost &>"$state/slurmd.log" &
until [[ $(sinfo --noheader --format %T 2>/dev/null) == idle ]]; do
    if ((SECONDS > 60)); then
        tail "$state"/*.log
        exit 1
    fi
    sleep 0.2
done

"${@:2}"
