#!/bin/sh
# Shares the paths of one estimate among the tasks of a Slurm job array. From this folder:
#
#   sbatch --wait estimate.sbatch
#   flyfast -from paths-*.json
#
#SBATCH --job-name=flyfast
#SBATCH --array=1-4
#SBATCH --cpus-per-task=1
#SBATCH --mem=128M
#SBATCH --time=10
#SBATCH --output=paths-%a.json
#SBATCH --error=paths-%a.log
# A minute before the time is up, SIGTERM makes flyfast write the paths so far.
#SBATCH --signal=B:TERM@60

# Every task needs the same seed and the same total of paths.
exec flyfast -json -shard slurm -j "$SLURM_CPUS_PER_TASK" -mem "${SLURM_MEM_PER_NODE}M" \
  -sim -seed 1 -simsamples 400000 philosophers:50 -prop first
