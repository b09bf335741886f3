#!/usr/bin/env bash
# sbatch --account=ACCOUNT --partition=PARTITION requeue.sbatch INPUT.yaml [pairinv options]
#SBATCH --job-name=pairinv
#SBATCH --ntasks=32
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

pairinv=${PAIRINV:-pairinv}
mpi=${SLURM_MPI_TYPE:-$("$pairinv" --srun-mpi)}
launch=(srun ${mpi:+"--mpi=$mpi"} --kill-on-bad-exit --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}")

# This script must outlive the SIGTERM that SLURM sends at the time limit.
trap : TERM

# pairinv stops by itself before the time limit, with status 3. Never pass --fresh here.
"${launch[@]}" "$pairinv" invert "$@"
status=$?

# A job that was cancelled has had SIGTERM too, and must stay cancelled.
job=$(scontrol --oneliner show job "$SLURM_JOB_ID" | grep -m 1 "^JobId=$SLURM_JOB_ID ")
case $job in
  *" JobState=TIMEOUT "* | *" Reason=TimeLimit "*) ((status == 0 || status == 4)) || status=3 ;;
  *" JobState=CANCELLED "* | *" JobState=COMPLETING "*) exit "$status" ;;
esac
if ((status == 3 && ${SLURM_RESTART_COUNT:-0} < 50)); then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
