#!/usr/bin/env bash
# sbatch --account=ACCOUNT --partition=PARTITION one-node.sbatch INPUT.yaml [pairinv options]
#SBATCH --job-name=pairinv
#SBATCH --nodes=1
#SBATCH --exclusive
#SBATCH --time=04:00:00

pairinv=${PAIRINV:-pairinv}
mpi=${SLURM_MPI_TYPE:-$("$pairinv" --srun-mpi)}
launch=(srun ${mpi:+"--mpi=$mpi"} --kill-on-bad-exit --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}")

# Unless --ntasks is given, the cores are split into ranks of --cpus-per-task threads each.
read -r sockets cores_per_socket < <(sinfo --noheader --nodes="$SLURMD_NODENAME" --format='%X %Y')
cores=$((sockets * cores_per_socket))
((cores > 0 && cores < SLURM_CPUS_ON_NODE)) || cores=$SLURM_CPUS_ON_NODE
threads=${SLURM_CPUS_PER_TASK:-1}
ranks=${SLURM_NTASKS:-$((cores > threads ? cores / threads : 1))}
((ranks * threads > cores)) || launch+=(--threads-per-core=1)

# If the time runs out, submit it again: the run resumes.
"${launch[@]}" --ntasks="$ranks" "$pairinv" invert "$@"
