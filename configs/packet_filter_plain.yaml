# Random patterns alone: the baseline for packet_filter.yaml.
version: 1
name: packet_filter_plain
design:
  netlist: packet_filter.v
test:
  patterns: 2000
scan:
  chains: 8
testPoints:
  method: none
