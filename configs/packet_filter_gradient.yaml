# Test points by gradients, with COP recomputed in full for each candidate.
version: 1
name: packet_filter_gradient
design:
  netlist: packet_filter.v
test:
  patterns: 2000
scan:
  chains: 8
testPoints:
  method: gradient
  max: 12
