# Partial scan: only the flip-flops that cut the design's cycles are in the chains.
version: 1
name: packet_filter_partial
design:
  netlist: packet_filter.v
test:
  patterns: 2000
scan:
  chains: 8
  style: partial
testPoints:
  max: 12
