# Control points that hold a constant through whole phases, and so need no flip-flop.
version: 1
name: packet_filter_multi_phase
design:
  netlist: packet_filter.v
test:
  patterns: 2000
scan:
  chains: 8
testPoints:
  method: multi-phase
  phases: 4
  max: 12
