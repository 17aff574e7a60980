# The least that a pipeline needs, and the keys most often changed. Paths are relative to this file.
#   obcproc run laptop.yaml
input:
  files: [line.sgy]
output:
  folder: out
  datum: seafloor        # or sea_level, to tie with streamer data
