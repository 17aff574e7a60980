# Workers in SLURM jobs. Run it where sbatch works; the nodes must see the input and this install of obcproc.
#   obcproc run cluster_slurm.yaml
input:
  files: [line.sgy]
cluster:
  kind: slurm
  jobs: 2
  options:                 # those of dask_jobqueue.SLURMCluster, for each job
    queue: compute
    cores: 8
    memory: 16GB
    walltime: "01:00:00"
    interface: ib0         # the network that this machine shares with the nodes
    log_directory: logs
  # On a network that others use, add `tls` as in cluster_tls.yaml.
