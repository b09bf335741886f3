#!/usr/bin/env bash
# sbatch --account=ACCOUNT --partition=PARTITION many-nodes.sbatch INPUT.yaml [pairinv options]
#SBATCH --job-name=pairinv
#SBATCH --ntasks=128
#SBATCH --time=04:00:00

pairinv=${PAIRINV:-pairinv}
mpi=${SLURM_MPI_TYPE:-$("$pairinv" --srun-mpi)}
launch=(srun ${mpi:+"--mpi=$mpi"} --kill-on-bad-exit --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}")

# `pairinv guess INPUT.yaml` says how many ranks are useful, and how many threads for each.
# Give the threads as --cpus-per-task. The ranks may lie on any nodes.
"${launch[@]}" "$pairinv" invert "$@"
