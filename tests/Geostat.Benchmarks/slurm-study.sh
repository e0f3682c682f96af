#!/usr/bin/env bash
# Runs docs/samples/slurm-map.sh on a Slurm of one node, kills one task, and compares the joined map with one made whole.
# It needs root, Debian's slurm-wlm, munge, iproute2 and gdal-bin, and geostat on the PATH. CI does not run it.
set -euo pipefail
# In a network of its own, the cluster has only the loopback address.
[ "${1:-}" = inside ] || exec unshare --net --uts bash "$0" inside
ip link set lo up
# The resolver gives no IPv4 address while 127.0.0.1 is the only one.
ip address add 127.0.0.2/8 dev lo
hostname localhost

samples=$(cd "$(dirname "$0")/../../docs/samples" && pwd)
work=$(mktemp -d)
daemons=()
trap 'scancel --name geostat || true; kill "${daemons[@]}"; wait; rm -rf "$work"' EXIT
chmod 755 "$work"
cd "$work"
export SLURM_CONF=$work/slurm.conf
cat >slurm.conf <<CONF
ClusterName=study
SlurmctldHost=localhost
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=localhost CPUs=2
PartitionName=all Nodes=localhost Default=YES
CONF
mungekey --create --keyfile "$work/munge.key"
munged --foreground --key-file "$work/munge.key" --socket "$work/munge.socket" --pid-file "$work/munged.pid" --seed-file "$work/munge.seed" 2>munged.log &
daemons+=($!)
await() { for _ in $(seq 600); do "$@" && return; sleep 0.1; done; tail ./*.log; echo "Gave up waiting for: $*"; exit 1; }
await test -S munge.socket
slurmctld -D 2>slurmctld.log &
daemons+=($!)
slurmd -D 2>slurmd.log &
daemons+=($!)
is_idle() { [ "$(sinfo --noheader --format %t)" = idle ]; }
await is_idle
sinfo --version

geostat fit "$samples/data/rice-field-simulated.csv" --formula 'eca ~ trend(2)' --engine vecchia --save rice.geostat >/dev/null
# The task is killed outright, as the kernel would for want of memory.
kill_third() { scancel --signal KILL --batch "$(squeue --noheader --array --states running --format %i | grep '_3$')" 2>/dev/null; }
# Every digit of every band. GDAL changes the sign of NaN.
cells() { gdal_translate -q -of ENVI -co INTERLEAVE=BSQ "$1" "$1.raw" && od --address-radix n --output-duplicates --format f8 "$1.raw" | sed 's/-nan/ nan/g'; }
content() { if [ "$format" = csv ]; then cat "$1"; else cells "$1"; fi; }
layout() { gdalinfo "$1" | grep -E '^Size|Description|NoData|^(Upper Left|Lower Right)'; }
options=(--cell 1 --neighbours 30)
for format in tif csv; do
  bash "$samples/slurm-map.sh" rice.geostat "joined.$format" 6 "${options[@]}" >"$format.out" &
  driver=$!
  await kill_third
  wait $driver
  cat "$format.out"
  grep -qx 'Try 2: strips 3' "$format.out"
  geostat predict rice.geostat "${options[@]}" --out "whole.$format"
  content "joined.$format" >joined.bytes
  content "whole.$format" | cmp - joined.bytes
  [ $format = csv ] || diff <(layout joined.tif) <(layout whole.tif)
  echo "The joined .$format equals the whole."
done
