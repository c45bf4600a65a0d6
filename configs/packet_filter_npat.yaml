# Transparent scan flip-flops, each of which both controls and observes a net.
version: 1
name: packet_filter_npat
design:
  netlist: packet_filter.v
test:
  patterns: 2000
scan:
  chains: 8
testPoints:
  method: npat
  max: 10
