#!/usr/bin/env bash
# sbatch --account=ACCOUNT --partition=PARTITION many-nodes.sbatch INPUT.yaml [pairinv options]
#SBATCH --job-name=pairinv
#SBATCH --ntasks=128
#SBATCH --time=04:00:00

# `pairinv guess INPUT.yaml` says how many ranks are useful. They may lie on any nodes.
srun --mpi=pmix "${PAIRINV:-pairinv}" invert "$@"
