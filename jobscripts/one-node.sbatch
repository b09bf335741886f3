#!/usr/bin/env bash
# sbatch --account=ACCOUNT --partition=PARTITION one-node.sbatch INPUT.yaml [pairinv options]
#SBATCH --job-name=pairinv
#SBATCH --nodes=1
#SBATCH --exclusive
#SBATCH --time=04:00:00

# One rank a core. If the time runs out, submit it again: the run resumes.
srun --mpi=pmix --ntasks="$SLURM_CPUS_ON_NODE" "${PAIRINV:-pairinv}" invert "$@"
