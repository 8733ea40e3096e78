#!/bin/sh
# Starts a Slurm cluster of one node, runs the command in the arguments, and stops the cluster. It needs root, for a
# network namespace of its own: that has only a loopback interface, so nothing outside can reach the daemons.
set -eu

if [ -z "${FIBRESTAT_OWN_NETWORK:-}" ]; then
  [ "$(id -u)" = 0 ] || { echo "Run this as root." >&2; exit 1; }
  FIBRESTAT_OWN_NETWORK=1 exec unshare --net --uts sh "$0" "$@"
fi
hostname localhost
# batchtools asks for the jobs of $USER, and gives up on any that it cannot see. A container may not have set that.
export USER=root
ip link set lo up
# The resolver refuses IPv4 names, even localhost, while 127.0.0.1 is the only address.
ip address add 127.0.0.2/8 dev lo

state=$(mktemp -d)
daemons=
stop() {
  status=$?
  [ "$status" = 0 ] || tail -n 15 "$state"/*.log >&2
  scancel --user=root 2>/dev/null || true
  # shellcheck disable=SC2086
  kill $daemons 2>/dev/null || true
  wait
  rm -rf "$state"
  exit "$status"
}
trap stop EXIT
trap 'exit 130' INT TERM

# munged wants a socket that every user can reach, and a key that no other can read.
chmod 755 "$state"
(umask 077 && head -c 1024 /dev/urandom >"$state/munge.key")
export SLURM_CONF="$state/slurm.conf"
cat >"$SLURM_CONF" <<END
ClusterName=fibrestat
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$state/munge.socket
SlurmUser=root
StateSaveLocation=$state/state
SlurmdSpoolDir=$state/spool
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
JobCompType=jobcomp/filetxt
JobCompLoc=$state/jobs.log
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4096
PartitionName=all Nodes=localhost Default=YES State=UP
END

start() {
  "$@" >"$state/$1.log" 2>&1 &
  daemons="$! $daemons"
}
await() {
  tries=0
  until eval "$1"; do
    tries=$((tries + 1))
    [ "$tries" -lt 30 ] || { echo "Slurm did not start: waited in vain for $1" >&2; exit 1; }
    sleep 1
  done
}
start munged --foreground --key-file="$state/munge.key" --socket="$state/munge.socket" \
  --pid-file="$state/munged.pid" --seed-file="$state/munged.seed"
await "[ -S '$state/munge.socket' ]"
start slurmctld -D
start slurmd -D
await '[ "$(sinfo --noheader --format=%t)" = idle ]'
echo "Slurm is listening on:" $(ss --no-header --listening --tcp --numeric | awk '{ print $4 }')

"$@"
