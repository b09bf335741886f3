#!/usr/bin/env bash
# sbatch --account=ACCOUNT --partition=PARTITION --array=1-3 array.sbatch A.yaml B.yaml C.yaml
#SBATCH --job-name=pairinv
#SBATCH --ntasks=16
#SBATCH --time=04:00:00

pairinv=${PAIRINV:-pairinv}
mpi=${SLURM_MPI_TYPE:-$("$pairinv" --srun-mpi)}
launch=(srun ${mpi:+"--mpi=$mpi"} --kill-on-bad-exit --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}")

# Task n inverts the n-th input, into that input's own output folder.
task=${SLURM_ARRAY_TASK_ID:?submit with --array=1-$#}
if ((task < 1 || task > $#)); then
  echo "there is no input number $task; submit with --array=1-$#" >&2
  exit 2
fi
"${launch[@]}" "$pairinv" invert "${!task}"
