# Random patterns, with test points where they cannot reach. Compare with packet_filter_plain.yaml.
version: 1
name: packet_filter
design:
  netlist: packet_filter.v
test:
  patterns: 2000
scan:
  chains: 8
testPoints:
  method: hybrid
  max: 12
