# Weight sets take turns with plain random patterns.
version: 1
name: packet_filter_weighted
design:
  netlist: packet_filter.v
test:
  patterns: 8000
  efficiency: 100
scan:
  chains: 8
testPoints:
  method: none
generator:
  method: weighted
  sets: 7
