defaults:
  - _self_
  - /file_keys@_here_ # how the files are read, as by the options of `mwfs solve`

name: file
nodes: null
links: null # each link is a request
link_length: null # without links; null gives a node about four neighbours
