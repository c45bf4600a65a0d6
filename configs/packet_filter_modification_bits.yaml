# Stored bits steer a cellular automaton through the tests that it would miss.
version: 1
name: packet_filter_modification_bits
design:
  netlist: packet_filter.v
test:
  patterns: 8000
  efficiency: 100
  apply: per-clock
testPoints:
  method: none
generator:
  source: cellular
  method: modification-bits
  effort: 0.2
