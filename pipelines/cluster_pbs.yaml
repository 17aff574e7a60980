# Workers in PBS jobs. Run it where qsub works; the nodes must see the input and this install of obcproc.
#   obcproc run cluster_pbs.yaml
# The kinds sge, lsf, oar, moab and htcondor take the same form, each with its own options.
input:
  files: [line.sgy]
cluster:
  kind: pbs
  jobs: 2
  options:                 # those of dask_jobqueue.PBSCluster, for each job
    queue: workq
    cores: 8
    memory: 16GB
    walltime: "01:00:00"
    interface: ib0         # the network that this machine shares with the nodes
    log_directory: logs
  # On a network that others use, add `tls` as in cluster_tls.yaml.
