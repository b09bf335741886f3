#!/usr/bin/env bash
# sbatch --account=ACCOUNT --partition=PARTITION requeue.sbatch INPUT.yaml [pairinv options]
#SBATCH --job-name=pairinv
#SBATCH --ntasks=32
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

# pairinv stops by itself before the time limit, with status 3. Never pass --fresh here.
srun --mpi=pmix "${PAIRINV:-pairinv}" invert "$@"
status=$?
if ((status == 3 && ${SLURM_RESTART_COUNT:-0} < 50)); then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
