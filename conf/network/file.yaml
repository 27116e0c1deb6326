name: file
nodes: null
links: null # each link is a request
link_length: null # without links; null gives a node about four neighbours
skip_bad_rows: false
encoding: null # of text that is not Unicode, such as cp1251
