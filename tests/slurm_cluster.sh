#!/usr/bin/env bash
# Runs a two-node SLURM of $2 cores each in the folder $1, until standard input closes. Start it in
# network and process namespaces of its own, so that it meets no other cluster and leaves no process
# behind.
set -euo pipefail
folder=$1
cpus="Sockets=1 CoresPerSocket=$2 ThreadsPerCore=2"
export PATH=$PATH:/usr/sbin SLURM_CONF=$folder/slurm.conf
ip link set lo up
ip address add 127.0.0.2/8 dev lo
mkdir -p "$folder"/{state,spool-n1,spool-n2,tmp-n1,tmp-n2}
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$folder/munge.socket,cred_expire=10
StateSaveLocation=$folder/state
SlurmctldPidFile=$folder/controller.pid
SlurmctldLogFile=$folder/controller.log
SlurmdSpoolDir=$folder/spool-%n
SlurmdPidFile=$folder/%n.pid
SlurmdLogFile=$folder/%n.log
TmpFS=$folder/tmp-%n
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=n1 NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 Port=17001 $cpus
NodeName=n2 NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 Port=17002 $cpus
PartitionName=short Nodes=n1,n2 Default=YES State=UP
CONF
mungekey --create --keyfile "$folder/munge.key"
munged --force --key-file "$folder/munge.key" --socket "$folder/munge.socket" \
  --pid-file "$folder/munge.pid" --log-file "$folder/munge.log" --seed-file "$folder/munge.seed"
slurmctld
slurmd -N n1
slurmd -N n2
echo started
cat
